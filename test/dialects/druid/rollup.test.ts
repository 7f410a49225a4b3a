import { expect, test } from "vitest";
import { checkConfig } from "../../../api/index.ts";
import { fromDruid } from "../../../dialects/index.ts";
import { eventsIn, workspace } from "../../cli/command.ts";
import { run, specOf, transformsOf } from "./support.ts";

const COUNT = { type: "count", name: "n" };
const DAY = { queryGranularity: "day" };
const at = (time) => `2024-${time}${":00:00.000Z".slice(time.length - 8)}`;
const linesOf = (events) => events.map((event) => JSON.stringify(event)).join("\n");

async function rollUp(schema, events) {
  const { config, warnings: specWarnings } = fromDruid(specOf(schema), { rollup: true });
  expect(await checkConfig(JSON.parse(JSON.stringify(config)))).toEqual([]);
  return { ...(await run(config, typeof events === "string" ? events : linesOf(events))), specWarnings };
}

test("rows with the same time and dimensions merge, equal records included", async () => {
  const metricsSpec = [
    COUNT,
    { type: "longSum", name: "v", fieldName: "v" },
    { type: "doubleMax", name: "most", expression: "v * 2" },
    { type: "floatSum", name: "third", expression: "v / 3.0" },
    { type: "longLast", name: "last", fieldName: "v" },
  ];
  const { lines, warnings, specWarnings } = await rollUp(
    { dimensionsSpec: { dimensions: ["k"] }, metricsSpec, granularitySpec: DAY },
    [
      { ts: at("03-01T12"), k: 1, v: 2.5 },
      { ts: at("03-01T09"), k: "1", v: "4" },
      { ts: at("03-01T09"), k: "1", v: "4" },
      { ts: at("03-02T00"), v: "many" },
    ],
  );
  expect(lines).toEqual([
    '{"__time":"2024-03-01T00:00:00.000Z","k":"1","n":3,"v":10,"most":8.0,"third":3.5,"last":2}',
    '{"__time":"2024-03-02T00:00:00.000Z","k":null,"n":1,"v":null,"most":null,"third":null,"last":null}',
  ]);
  expect(warnings).toMatchObject([{ code: "wrong_type", message: expect.stringContaining('"many"') }]);
  expect(specWarnings).toEqual([]);
});

test("discovered dimensions merge whatever their order, and null is the same as missing", async () => {
  const { lines } = await rollUp(
    { metricsSpec: [COUNT, { type: "longSum", name: "total", fieldName: "v" }] },
    [
      '{"a":1,"__proto__":"p","v":9007199254740993}',
      '{"__proto__":"p","c":null,"a":"1","v":2,"n":5}',
      '{"a":1,"v":4}',
    ].join("\n"),
  );
  expect(lines).toEqual([
    '{"__time":"2024-01-01T00:00:00.000Z","n":2,"total":9007199254740995,"__proto__":"p","a":"1"}',
    '{"__time":"2024-01-01T00:00:00.000Z","n":1,"total":4,"a":"1"}',
  ]);
});

test("metrics see a row's transforms, but not its rounded time or typed dimensions", async () => {
  const mornings = { type: "interval", dimension: "__time", intervals: ["2024-03-01T06/PT6H"] };
  const { events } = await rollUp(
    {
      dimensionsSpec: { dimensions: [{ name: "price", type: "long" }] },
      transformSpec: { transforms: transformsOf({ twice: "price * 2" }) },
      metricsSpec: [
        { type: "doubleSum", name: "sum", fieldName: "price" },
        { type: "filtered", filter: mornings, aggregator: { type: "doubleSum", name: "early", fieldName: "twice" } },
      ],
      granularitySpec: DAY,
    },
    [
      { ts: at("03-01T07"), price: 1.25 },
      { ts: at("03-01T13"), price: 1.5 },
    ],
  );
  expect(events).toEqual([{ __time: at("03-01T00"), price: 1, sum: 2.75, early: 2.5 }]);
});

test("with rollup off, each row has metrics of its own", async () => {
  const large = { type: "range", column: "v", matchValueType: "LONG", lower: 5 };
  const metricsSpec = [
    COUNT,
    { type: "longSum", name: "v", fieldName: "v" },
    { type: "filtered", filter: large, aggregator: { type: "count", name: "large" } },
    { type: "hyperUnique", name: "users", fieldName: "u" },
    { type: "variance", name: "spread", fieldName: "v" },
  ];
  const { events } = await rollUp({ metricsSpec, granularitySpec: { ...DAY, rollup: false } }, [
    { ts: at("03-01T07"), k: "a", v: 1.9, u: ["x", "y", "x"] },
    { ts: at("03-01T08"), k: "a", v: 7 },
  ]);
  expect(events).toEqual([
    { __time: at("03-01T00"), k: "a", n: 1, v: 1, large: 0, users: 2, spread: 0 },
    { __time: at("03-01T00"), k: "a", n: 1, v: 7, large: 1, users: 0, spread: 0 },
  ]);
});

const TIMES = ["02-29T23", "03-01T05", "03-01T11", "03-04T01"].map((time) => ({ ts: at(time) }));

test.each([
  [
    { queryGranularity: "month", segmentGranularity: "year" },
    { "02-01T00": 1, "03-01T00": 3 },
  ],
  [{ queryGranularity: "month" }, { "02-29T00": 1, "03-01T00": 2, "03-04T00": 1 }],
  [
    { queryGranularity: "week", segmentGranularity: "month" },
    { "02-26T00": 1, "03-01T00": 2, "03-04T00": 1 },
  ],
  [{ queryGranularity: "all", segmentGranularity: "year" }, { "01-01T00": 4 }],
  [{ intervals: ["2024-03-01T10/PT1M"] }, { "03-01T05": 1, "03-01T11": 1 }],
  [{ intervals: ["2024-02-29/2024-03-01"] }, { "02-29T23": 1 }],
  [{ intervals: ["2024-03-01T10/PT90M"], segmentGranularity: "hour" }, { "03-01T11": 1 }],
  [
    { type: "arbitrary", ...DAY, intervals: ["2024-03-01T10/P7D"] },
    { "03-01T10": 1, "03-04T00": 1 },
  ],
])("%j", async (granularitySpec, counts) => {
  const { events } = await rollUp({ metricsSpec: [COUNT], granularitySpec }, TIMES);
  expect(events).toEqual(Object.entries(counts).map(([time, n]) => ({ __time: at(time), n })));
});

test.each([
  [{ granularitySpec: { queryGranularity: "month" } }, "coarser than segmentGranularity"],
  [{ metricsSpec: [{ type: "thetaSketch", name: "u", fieldName: "u" }] }, "that can be merged"],
])("%j gives a warning", (schema, warning) => {
  expect(fromDruid(specOf(schema), { rollup: true }).warnings).toEqual([expect.stringContaining(warning)]);
});

test.each([
  [{ metricsSpec: [{ type: "doubleMean", name: "m", fieldName: "v" }] }, '"doubleMean" only in a query'],
  [{ metricsSpec: [{ type: "HLLSketchMerge", name: "m", fieldName: "v" }] }, '"HLLSketchMerge" is not supported'],
  [{ metricsSpec: [{ type: "longsun", name: "m", fieldName: "v" }] }, "longSum"],
  [{ metricsSpec: [COUNT], dimensionsSpec: { dimensions: ["n"] } }, 'two columns are named "n"'],
  [{ granularitySpec: { queryGranularity: "fortnight" } }, 'the granularity "fortnight"'],
  [{ granularitySpec: { intervals: ["soon"] } }, "is not an interval"],
])("%j is refused, but only with rollup", (schema, message) => {
  expect(() => fromDruid(specOf(schema), { rollup: true })).toThrow(message);
  expect(fromDruid(specOf(schema)).warnings.join()).toContain("--rollup");
});

test("the options are checked, and an index or a key in their place is not one", () => {
  expect(() => fromDruid(specOf({}), { rollUp: true })).toThrow('"rollup"');
  expect(() => fromDruid(specOf({}), { rollup: "yes" })).toThrow("true or false");
  expect([specOf({}), specOf({})].map(fromDruid)).toEqual([fromDruid(specOf({})), fromDruid(specOf({}))]);
  expect(fromDruid(specOf({}), "visits")).toEqual(fromDruid(specOf({})));
});

test.each([
  [{ type: "kafka", valueFormat: { type: "csv", columns: ["a"] }, keyColumnName: "key" }, "x", "kafka.topic, key,"],
  [
    {
      type: "kinesis",
      valueFormat: { type: "json", flattenSpec: { fields: [{ type: "path", name: "a", expr: "$.b.c" }] } },
    },
    '{"b":{"c":"x"}}',
    "kinesis.partitionKey",
  ],
])("%j is read by its value format", async (format, input, columns) => {
  const { config, warnings } = fromDruid(specOf({}, format));
  expect((await run(config, input)).events).toEqual([{ __time: at("01-01T00"), a: "x" }]);
  expect(warnings).toEqual([expect.stringContaining(columns)]);
});

test("the commands take --rollup, and a job rolls up each input", () => {
  const spec = JSON.stringify(specOf({ metricsSpec: [COUNT] }));
  const w = workspace({ spec, "in/a.json": '{"k":"x"}\n{"k":"x"}\n', "in/b.json": '{"k":"x"}\n' });
  const countsOf = (line) => eventsIn(w.shell(line).stdout).map(({ n }) => n);
  expect(countsOf("eventmill --from druid --rollup -c spec -i in")).toEqual([3]);
  expect(countsOf("eventmill convert --from druid --rollup spec > config && eventmill -c config -i in")).toEqual([3]);
  const ingest = "eventmill ingest --from druid --rollup -c spec -i in -o out --state state";
  expect(countsOf(`${ingest} && cat out/*.ndjson`)).toEqual([2, 1]);
  expect(w.shell("eventmill check --strict --from druid --rollup spec").status).toBe(0);
  expect(w.shell("eventmill --rollup -c config -i in")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--from druid"),
  });
});
