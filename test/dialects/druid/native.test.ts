import { describe, expect, test } from "vitest";
import { checkConfig, runPipeline } from "../../../api/index.ts";
import { fromDruidQuery } from "../../../dialects/index.ts";
import { run } from "./support.ts";

const day = (number, hour = 0) => new Date(Date.UTC(2024, 2, number, hour)).toISOString();

const EVENTS = [
  { __time: day(2, 6), city: "Pune", size: 10, price: 1.5, tags: ["a", "b"], user: { id: 1 } },
  { __time: day(2, 9), city: "Lima", size: 0, price: 4, tags: ["b"], user: { id: 2 } },
  { __time: day(4, 1), city: "Pune", size: 9, tags: [], user: { id: 1 } },
  { __time: day(5, 23), size: 2, price: 0.5, tags: "c" },
];
const OPTIONS = { multiValue: ["tags"], lookups: { countries: { Pune: "IN" } } };

const COUNT = { type: "count", name: "n" };
const SIZE = { type: "longSum", name: "size", fieldName: "size" };
const PRICE = { type: "doubleSum", name: "price", fieldName: "price" };
const field = (fieldName) => ({ type: "fieldAccess", fieldName });
const inCity = (value) => ({ type: "selector", dimension: "city", value });
const virtual = (name, expression, outputType) => ({ type: "expression", name, expression, outputType });
const arithmetic = (name, fn, ...fields) => ({ type: "arithmetic", name, fn, fields });
const queryOf = (queryType, parts) => ({ queryType, dataSource: "events", intervals: ["2024-03-01/P1M"], ...parts });

/** Every config must also pass `check`, after a trip through JSON. */
async function results(queryType, parts, events = EVENTS) {
  const { config, warnings } = fromDruidQuery(queryOf(queryType, parts), OPTIONS);
  const whole = JSON.parse(JSON.stringify([["json_load"], ...config]));
  expect([...warnings, ...(await checkConfig(whole))]).toEqual([]);
  const outcome = await run(whole, events.map((event) => JSON.stringify(event)).join("\n"), { dedupe: false });
  expect([...outcome.rejects, ...outcome.warnings]).toEqual([]);
  return outcome.events;
}

const groups = async (parts, events) =>
  (await results("groupBy", { aggregations: [COUNT], ...parts }, events)).map(({ event }) => Object.values(event));
const series = async (parts, events) =>
  (await results("timeseries", { granularity: "day", aggregations: [COUNT], ...parts }, events)).map(
    ({ timestamp, result }) => [timestamp, ...Object.values(result)],
  );
const total = async (aggregations, postAggregations) =>
  (await results("timeseries", { aggregations, postAggregations }))[0].result;

describe("timeseries", () => {
  // biome-ignore format: a table
  test.each([
    ["fills within the data", {}, [[day(2), 2], [day(3), 0], [day(4), 1], [day(5), 1]]],
    ["fills as far as rows that the filter drops", { filter: inCity("Lima") }, [[day(2), 1], [day(3), 0], [day(4), 0], [day(5), 0]]],
    ["fills an interval that lies in a gap", { intervals: "2024-03-03/P1D" }, [[day(3), 0]]],
    ["gives nothing outside the data", { intervals: "2024-01-01/P1D,2025/2026" }, []],
    ["shares a bucket between intervals", { intervals: ["2024-03-02T08/PT2H", "2024-03-02T05/PT2H"] }, [[day(2), 2]]],
    ["skips empty buckets", { context: { skipEmptyBuckets: true } }, [[day(2), 2], [day(4), 1], [day(5), 1]]],
    ["limits from the end", { descending: true, limit: 3 }, [[day(5), 1], [day(4), 1], [day(3), 0]]],
    ["totals only what matches", { granularity: "year", filter: inCity("Pune"), context: { grandTotal: true } }, [["2024-01-01T00:00:00.000Z", 2], [null, 2]]],
    ["totals only what the limit passes", { limit: 2, context: { grandTotal: true } }, [[day(2), 2], [day(3), 0], [null, 2]]],
    ["starts all with the data", { granularity: "all", filter: inCity("Oslo") }, [[day(2, 6), 0]]],
    ["starts all with a later interval", { granularity: "all", intervals: ["2024-03-03/P9D"] }, [[day(3), 2]]],
    ["can skip an empty all", { granularity: "all", filter: inCity("Oslo"), context: { skipEmptyBuckets: true } }, []],
    ["repeats the time in a field", { limit: 1, context: { timestampResultField: "t" } }, [[day(2), Date.parse(day(2)), 2]]],
  ])("%s", async (_, parts, rows) => {
    expect(await series(parts)).toEqual(rows);
  });

  test("fills months from the 31st, and days across a clock change", async () => {
    const between = (granularity, ...times) =>
      series(
        { granularity, intervals: "2024/2025", aggregations: [] },
        times.map((__time) => ({ __time })),
      );
    expect(await between({ type: "period", period: "P1M", origin: "2024-01-31" }, "2024-02-01", "2024-05-01")).toEqual(
      ["01-31", "02-29", "03-31", "04-30"].map((date) => [`2024-${date}T00:00:00.000Z`]),
    );
    expect(await between({ type: "period", period: "P1D", timeZone: "Europe/Berlin" }, day(30), day(32))).toEqual([
      ["2024-03-30T00:00:00.000+01:00"],
      ["2024-03-31T00:00:00.000+01:00"],
      ["2024-04-01T00:00:00.000+02:00"],
    ]);
  });

  test("a fold does not see the rows that only mark where the data lies", async () => {
    const aggregations = [{ type: "expression", name: "x", initialValue: "0", fold: "__acc + 90 / size" }];
    expect(await series({ granularity: "all", filter: inCity("Pune"), aggregations })).toEqual([[day(2, 6), 19]]);
  });

  test("too many empty buckets fail with advice", async () => {
    const { config } = fromDruidQuery(queryOf("timeseries", { granularity: "none" }));
    await expect(run(config, EVENTS, { limits: { heldBytes: 100_000 } })).rejects.toThrow("skipEmptyBuckets");
  });
});

describe("aggregators", () => {
  const fold = (more) => ({ type: "expression", fields: ["price"], initialValue: "0", fold: "__acc + price", ...more });

  test.each([
    [{ type: "longSum", fieldName: "price" }, 5],
    [{ type: "doubleMean", fieldName: "price" }, 2],
    [{ type: "floatMax", expression: "size / 3.0" }, 3.3333333],
    [{ type: "longSum", expression: "strlen(tags)" }, 4],
    [{ type: "doubleFirst", fieldName: "price", timeColumn: "size" }, 4],
    [{ type: "stringLast", fieldName: "city" }, null],
    [{ type: "stringFirst", fieldName: "tags" }, "[a, b]"],
    [{ type: "stringAny", fieldName: "tags", aggregateMultipleValues: false }, "a"],
    [{ type: "stringFirst", fieldName: "city", maxStringBytes: 2 }, "Pu"],
    [{ type: "hyperUnique", fieldName: "tags" }, 3],
    [{ type: "cardinality", fields: ["city", "tags"] }, 5],
    [{ type: "cardinality", fields: ["city", "tags"], byRow: true }, 4],
    [{ type: "variance", fieldName: "price" }, 3.25],
    [{ type: "filtered", filter: inCity("Lima"), aggregator: { type: "variance", fieldName: "price" } }, 0],
    [{ type: "filtered", filter: inCity("Pune"), aggregator: { type: "longSum", expression: "90 / size" } }, 19],
    [{ type: "filtered", filter: inCity("Lima"), aggregator: fold() }, 4],
    [{ type: "filtered", filter: inCity("Oslo"), aggregator: fold() }, null],
    [{ type: "filtered", filter: inCity("Oslo"), aggregator: fold({ isNullUnlessAggregated: false }) }, 0],
    [fold(), null],
    [fold({ shouldAggregateNullInputs: false, finalize: "o * 2" }), 12],
    [fold({ initialValue: "<LONG>[]", accumulatorIdentifier: "s", fold: "array_set_add(s, size)" }), [0, 2, 9, 10]],
  ])("%j gives %j", async (aggregator, value) => {
    expect(await total([{ name: "x", ...aggregator }])).toEqual({ x: value });
  });

  const ZERO = { type: "constant", value: 0 };
  const NOTHING = { type: "longSum", name: "nothing", expression: "null" };
  const SKETCH = { type: "quantilesDoublesSketch", name: "sketch", fieldName: "price" };
  const VARIANCE = { type: "variance", name: "variance", fieldName: "price" };

  test.each([
    [arithmetic("x", "/", field("size"), field("n"), { type: "constant", value: 0.5 }), 10.5],
    [arithmetic("x", "/", field("size"), arithmetic(undefined, "-", field("n"), field("n"))), 0],
    [arithmetic("x", "/", field("nothing"), ZERO), null],
    [arithmetic("x", "quotient", field("size"), ZERO), "Infinity"],
    [arithmetic("x", "pow", field("n"), { type: "constant", value: -1 }), 0.25],
    [{ type: "longLeast", fields: [field("nothing"), field("n"), { type: "constant", value: 2.5 }] }, 2],
    [{ type: "expression", expression: "size / n" }, 5],
    [{ type: "expression", expression: "size / n", outputType: "STRING" }, "5"],
    [{ type: "stddev", fieldName: "variance" }, Math.sqrt(3.25)],
    [{ type: "quantilesDoublesSketchToQuantiles", field: field("sketch"), fractions: [0, 1] }, [0.5, 4]],
  ])("the post-aggregator %j gives %j", async (postAggregator, value) => {
    const { x } = await total([COUNT, SIZE, NOTHING, SKETCH, VARIANCE], [{ ...postAggregator, name: "x" }]);
    expect(x).toEqual(value);
  });

  test("sums stay exact, and any name will do", async () => {
    const aggregations = ["__proto__", 'it\'s "x"', "result"].map((name) => ({ ...SIZE, name }));
    const postAggregations = [{ ...field('it\'s "x"'), name: "copy" }];
    const { config } = fromDruidQuery(queryOf("timeseries", { aggregations, postAggregations }), { timeColumn: "at" });
    const { lines } = await run(
      config,
      [9007199254740993n, 2].map((size) => ({ at: Date.parse(day(2)), size })),
    );
    const sums = ["__proto__", 'it\'s \\"x\\"', "result", "copy"].map((name) => `"${name}":9007199254740995`);
    expect(lines).toEqual([`{"timestamp":"${day(2)}","result":{${sums.join(",")}}}`]);
  });
});

describe("groupBy", () => {
  const extraction = (dimension, extractionFn) => ({ type: "extraction", dimension, outputName: "x", extractionFn });

  // biome-ignore format: a table
  test.each([
    ["size", [["0", 1], ["10", 1], ["2", 1], ["9", 1]]],
    [{ dimension: "size", outputType: "LONG" }, [[0, 1], [2, 1], [9, 1], [10, 1]]],
    ["tags", [[null, 1], ["a", 1], ["b", 2], ["c", 1]]],
    [extraction("tags", { type: "stringFormat", format: "<%s>" }), [["<a>", 1], ["<b>", 2], ["<c>", 1], ["<null>", 1]]],
    [extraction("__time", { type: "timeFormat", format: "EEE" }), [["Mon", 1], ["Sat", 2], ["Tue", 1]]],
    [extraction("__time", { type: "timeFormat", asMillis: true, granularity: "month" }), [[`${Date.parse(day(1))}`, 4]]],
    [{ type: "lookup", dimension: "city", name: "countries", retainMissingValue: true }, [[null, 1], ["IN", 2], ["Lima", 1]]],
    [{ type: "listFiltered", delegate: "tags", values: ["b"], isWhitelist: false }, [[null, 2], ["a", 1], ["c", 1]]],
    [{ type: "regexFiltered", delegate: "city", pattern: "Pun|Lima" }, [[null, 3], ["Lima", 1]]],
  ])("by %j", async (dimension, rows) => {
    expect(await groups({ dimensions: [dimension] })).toEqual(rows);
  });

  test("a list that is not declared multi-value groups whole", async () => {
    const events = [["a", "b"], ["a"], ["a", "b"]].map((list) => ({ __time: day(2), list }));
    expect(await groups({ dimensions: ["list"] }, events)).toEqual([
      [["a"], 1],
      [["a", "b"], 2],
    ]);
  });

  // biome-ignore format: a table
  test.each([
    [[virtual("v", "w + 1", "LONG"), virtual("w", "size / 4.0")], [["1", 2], ["3", 2]]],
    [[virtual("v", "concat(nvl(tags, '-'), '!')", "STRING")], [["-!", 1], ["a!", 1], ["b!", 2], ["c!", 1]]],
    [[virtual("v", "array_to_string(upper(tags), '+')")], [[null, 1], ["A+B", 1], ["B", 1], ["C", 1]]],
    [[virtual("v", "string_to_array(city, 'n')", "STRING")], [[null, 1], ["Lima", 1], ["Pu", 2], ["e", 2]]],
    [[virtual("v", "fold((x, size) -> size + x * w, [1], 0)"), virtual("w", "size > 2")], [["0", 2], ["1", 2]]],
    [[{ type: "nested-field", name: "v", columnName: "user", path: "$.id" }], [[null, 1], ["1", 2], ["2", 1]]],
    [[{ type: "mv-filtered", name: "v", delegate: "tags", values: ["a", "c"] }], [[null, 2], ["a", 1], ["c", 1]]],
    [[{ type: "mv-regex-filtered", name: "v", delegate: "tags", pattern: "[ab]" }], [[null, 2], ["a", 1], ["b", 2]]],
    [[{ type: "mv-prefix-filtered", name: "v", delegate: "tags", prefix: "b" }], [[null, 2], ["b", 2]]],
  ])("by the virtual column of %j", async (virtualColumns, rows) => {
    expect(await groups({ virtualColumns, dimensions: ["v"] })).toEqual(rows);
  });

  test("a filter computes a virtual column only when it comes to it, and tries each of several values", async () => {
    const fields = ["size != 0", "v < 10", "tags == 'b'"].map((expression) => ({ type: "expression", expression }));
    const parts = { virtualColumns: [virtual("v", "90 / size")], dimensions: ["v"], filter: { type: "and", fields } };
    expect(await groups(parts)).toEqual([["9", 1]]);
  });

  const cities = async (parts, events) =>
    (await groups({ dimensions: ["city"], aggregations: [SIZE, PRICE], ...parts }, events)).map(([city]) => city);
  const cheap = { type: "lessThan", aggregation: "price", value: 2 };

  test.each([
    [cheap, [null, "Pune"]],
    [{ type: "not", havingSpec: { type: "dimSelector", dimension: "city", value: "Pune" } }, [null, "Lima"]],
    [{ type: "and", havingSpecs: [cheap, { type: "equalTo", aggregation: "size", value: 19 }] }, ["Pune"]],
    [{ type: "dimSelector", dimension: "city", value: "LIMA", extractionFn: { type: "upper" } }, ["Lima"]],
    [{ type: "filter", filter: { type: "null", column: "city" } }, [null]],
  ])("having %j", async (having, rows) => {
    expect(await cities({ having })).toEqual(rows);
  });

  test("a comparison with null is false, so its not is true", async () => {
    const parts = { granularity: "day", having: { type: "not", havingSpec: cheap } };
    expect(await cities(parts)).toEqual(["Lima", "Pune"]);
  });

  test("limitSpec sorts within buckets, unless dimensions come first", async () => {
    const limitSpec = { type: "default", columns: [{ dimension: "size", direction: "descending" }], offset: 1 };
    expect(await cities({ granularity: "day", limitSpec })).toEqual(["Lima", "Pune", null]);
    const context = { sortByDimsFirst: true };
    expect(await cities({ granularity: "day", limitSpec, context })).toEqual(["Pune", null, "Lima"]);
  });

  test.each([
    [undefined, ["Lima", "Pune", null]],
    ["numericFirst", ["Lima", null, "Pune"]],
  ])("infinities have their place under the ordering %s", async (ordering, rows) => {
    const expression = "(size - 1.0) / (size > 2)";
    const postAggregations = [{ type: "expression", name: "x", expression, ordering }];
    expect(await cities({ postAggregations, limitSpec: { type: "default", columns: ["x"] } })).toEqual(rows);
  });

  test("a subtotal counts a row for each value of a multi-value dimension that it leaves out", async () => {
    expect(await groups({ dimensions: ["tags"], aggregations: [COUNT, SIZE], subtotalsSpec: [["tags"], []] })).toEqual([
      [null, 1, 9],
      ["a", 1, 10],
      ["b", 2, 10],
      ["c", 1, 2],
      [null, 5, 31],
    ]);
  });

  test("subtotals come set by set", async () => {
    const aggregations = [COUNT, { type: "grouping", name: "g", groupings: ["city"] }];
    expect(await groups({ dimensions: ["city"], aggregations, subtotalsSpec: [[], ["city"]] })).toEqual([
      [null, 4, 1],
      [null, 1, 0],
      ["Lima", 1, 0],
      ["Pune", 2, 0],
    ]);
  });

  test.each([
    ["2030/2031", "2030-01-01T00:00:00.000Z", 0],
    ["0000/3000", "0000-01-01T00:00:00.000Z", 4],
    ["-146136543-09-08T08:23:32.096Z/146140482-04-24T15:36:27.903Z", "-146136543-09-08T08:23:32.096Z", 4],
  ])("over %s, all is stamped with the start", async (interval, timestamp, n) => {
    const rows = await results("groupBy", { intervals: [interval], aggregations: [COUNT] });
    expect(rows).toEqual([{ version: "v1", timestamp, event: { n } }]);
  });
});

describe("topN", () => {
  const inverted = (metric) => ({ type: "inverted", metric });
  const bySize = { dimension: "size", metric: { type: "dimension", ordering: "numeric", previousStop: "2" } };

  test.each([
    [{ metric: "n" }, ["Pune", null, "Lima"]],
    [{ metric: inverted("price"), threshold: 2 }, [null, "Pune"]],
    [{ metric: inverted("price"), dimension: "size" }, ["2", "10", "0", "9"]],
    [{ metric: inverted({ type: "dimension" }) }, [null, "Pune", "Lima"]],
    [{ metric: inverted({ type: "lexicographic", previousStop: "Pune" }) }, ["Lima"]],
    [bySize, ["9", "10"]],
    [{ metric: "n", dimension: { type: "prefixFiltered", delegate: "tags", prefix: "b" } }, ["b"]],
  ])("%j", async (parts, values) => {
    const rows = await results("topN", { dimension: "city", threshold: 9, aggregations: [COUNT, PRICE], ...parts });
    expect(rows.map(({ timestamp }) => timestamp)).toEqual([day(2, 6)]);
    expect(rows[0].result.map((row) => Object.values(row)[0])).toEqual(values);
  });

  test("each bucket has its own ranking", async () => {
    const parts = { granularity: "day", dimension: "city", threshold: 1, metric: "size", aggregations: [SIZE] };
    expect(await results("topN", parts)).toEqual([
      { timestamp: day(2), result: [{ city: "Pune", size: 10 }] },
      { timestamp: day(4), result: [{ city: "Pune", size: 9 }] },
      { timestamp: day(5), result: [{ city: null, size: 2 }] },
    ]);
  });
});

describe("scan", () => {
  test("gives batches of lists", async () => {
    const virtualColumns = [virtual("v", "size * 2")];
    const orderBy = [{ columnName: "v", order: "descending" }];
    const parts = { columns: ["v", "tags"], virtualColumns, orderBy, batchSize: 3, resultFormat: "compactedList" };
    const batch = (...events) => ({ segmentId: null, columns: ["v", "tags"], events });
    expect(await results("scan", parts)).toEqual([batch([20, ["a", "b"]], [18, null], [4, "c"]), batch([0, "b"])]);
  });

  test("without columns, shows those of the batch", async () => {
    const events = [
      { a: true, __time: 1709337600000 },
      { __time: day(2), b: [1] },
    ];
    expect((await results("scan", {}, events))[0]).toEqual({
      segmentId: null,
      columns: ["__time", "a", "b"],
      events: [
        { __time: 1709337600000, a: true, b: null },
        { __time: 1709337600000, a: null, b: [1] },
      ],
    });
  });

  test("gives its first batch before the input ends", async () => {
    function* endless() {
      for (let id = 0; ; id++) yield { __time: day(2), id };
    }
    const { config } = fromDruidQuery(queryOf("scan", { columns: ["id"], batchSize: 2 }));
    const batches = runPipeline(config, endless())[Symbol.asyncIterator]();
    expect((await batches.next()).value.events).toEqual([{ id: 0 }, { id: 1 }]);
    await batches.return();
  });
});

describe("data sources", () => {
  test("a nested query", async () => {
    const query = queryOf("groupBy", { granularity: "day", dimensions: ["tags"], aggregations: [SIZE] });
    const aggregations = [COUNT, { type: "longMax", name: "most", fieldName: "size" }];
    const parts = { dataSource: { type: "query", query }, aggregations, context: { skipEmptyBuckets: true } };
    expect(await series(parts)).toEqual([
      [day(2), 2, 10],
      [day(4), 1, 9],
      [day(5), 1, 2],
    ]);
  });

  test("unnest, of a filter", async () => {
    const base = { type: "filter", base: "events", filter: { type: "expression", expression: "size > 0" } };
    const unnestFilter = { type: "in", dimension: "tag", values: ["b", "c"] };
    const dataSource = { type: "unnest", base, virtualColumn: virtual("tag", "tags"), unnestFilter };
    expect(await groups({ dataSource, dimensions: ["tag"] })).toEqual([
      ["b", 1],
      ["c", 1],
    ]);
  });

  test("inline rows come back as input", async () => {
    const dataSource = { type: "inline", columnNames: ["size"], rows: [[2], [2], [3]] };
    const query = queryOf("timeseries", { dataSource, intervals: "1970/1971", aggregations: [SIZE] });
    const { config, input } = fromDruidQuery(JSON.stringify(query));
    expect((await run(config, input)).events).toEqual([{ timestamp: "1970-01-01T00:00:00.000Z", result: { size: 7 } }]);
  });
});

describe("problems", () => {
  const script = { type: "javascript", name: "x", function: "function(x) { return x }" };

  test.each([
    ["search", {}, 'the query type "search"'],
    ["scan", { intervals: undefined }, '"intervals" is missing'],
    ["scan", { legacy: true }, "legacy"],
    ["scan", { resultFormat: "valueVector" }, '"valueVector"'],
    ["scan", { dataSource: { type: "join" } }, '"join" is not supported; write Parquet'],
    ["scan", { virtualColumns: [virtual("a", "b"), virtual("b", "a")] }, "depends on itself"],
    ["scan", { virtualColumns: [virtual("a", "1 +")] }, "virtualColumns[0].expression"],
    ["timeseries", { context: { bySegment: true } }, '"bySegment"'],
    ["timeseries", { granularity: { type: "duration", duration: 0 } }, "above zero"],
    ["timeseries", { aggregations: [script] }, 'the aggregator "javascript"'],
    ["timeseries", { aggregations: [{ ...COUNT, name: "__bucket" }] }, "is reserved"],
    ["timeseries", { aggregations: [COUNT, COUNT] }, 'two results are named "n"'],
    ["timeseries", { aggregations: [{ ...SIZE, type: "thetaSketch", isInputThetaSketch: true }] }, "stored sketches"],
    ["timeseries", { postAggregations: [script] }, 'the post-aggregator "javascript"'],
    ["timeseries", { aggregations: [SIZE], postAggregations: [virtual("x", "sise")] }, 'Did you mean "size"'],
    ["topN", { dimension: "city", metric: "n", aggregations: [COUNT] }, '"threshold" is missing'],
    ["topN", { dimension: "city", metric: "n", threshold: 1 }, '"n" is not'],
    ["groupBy", { dimensions: [{ type: "extraction", dimension: "a", extractionFn: script }] }, '"javascript"'],
    ["groupBy", { dimensions: [{ type: "lookup", dimension: "a", name: "zones" }] }, "zones"],
    ["groupBy", { limitSpec: { type: "default", limit: 0 } }, "at least 1"],
    ["groupBy", { subtotalsSpec: [["city"]] }, "subtotalsSpec[0][0]"],
  ])("%s with %j is refused", (queryType, parts, message) => {
    expect(() => fromDruidQuery(queryOf(queryType, parts))).toThrow(message);
  });

  test("a key that has no meaning gives a warning, but not one of the context", () => {
    const { warnings } = fromDruidQuery(queryOf("timeseries", { filters: {}, context: { timeout: 5 } }));
    expect(warnings).toEqual(['filters: the key "filters" has no meaning here. Did you mean "filter"?']);
  });

  test("an event without a time is rejected, and every record is counted", async () => {
    const { config } = fromDruidQuery(queryOf("groupBy", { dimensions: ["city"], filter: inCity("Pune") }));
    const pipeline = runPipeline(config, [...EVENTS, { city: "Pune" }], { onReject() {}, allowCode: false });
    for await (const _ of pipeline);
    const { read, added, emitted, filtered, rejected, aggregated } = pipeline.stats;
    expect({ emitted, filtered, rejected }).toEqual({ emitted: 1, filtered: 2, rejected: 1 });
    expect(read + added).toBe(emitted + filtered + rejected + aggregated);
  });
});

describe("where features meet", () => {
  test("a grand total of no buckets counts 0, beside a limit too", async () => {
    const parts = { aggregations: [COUNT, SIZE], intervals: ["2020/2021"], context: { grandTotal: true } };
    expect(await series(parts)).toEqual([[null, 0, null]]);
    expect(await series({ ...parts, limit: 2 })).toEqual([[null, 0, null]]);
  });

  test.each([
    [{ type: "stringLast", fieldName: "share" }, "45"],
    [{ type: "hyperUnique", fieldName: "share" }, 3],
    [{ type: "cardinality", fields: ["share"] }, 3],
    [{ type: "expression", fields: ["share"], initialValue: "0", fold: "__acc + share" }, 64],
  ])("a virtual column is safe behind the filter of %j", async (aggregator, value) => {
    const behind = (name, expression) => ({
      type: "filtered",
      name,
      filter: { type: "expression", expression },
      aggregator,
    });
    const aggregations = [COUNT, behind("some", "size != 0"), behind("none", "size < 0")];
    const [{ result }] = await results("timeseries", { virtualColumns: [virtual("share", "90 / size")], aggregations });
    expect(result).toMatchObject({ n: 4, some: value });
  });

  test("a nested scan tells which of its columns are multi-value", async () => {
    const over = (virtualColumn) => {
      const query = queryOf("scan", { virtualColumns: [virtualColumn] });
      return groups({ dataSource: { type: "query", query }, dimensions: [virtualColumn.name] }, EVENTS.slice(0, 2));
    };
    expect(await over(virtual("loud", "upper(tags)", "STRING"))).toEqual([
      ["A", 1],
      ["B", 2],
    ]);
    expect(await over(virtual("tags", "array(city, 'x')"))).toEqual([
      [["Lima", "x"], 1],
      [["Pune", "x"], 1],
    ]);
  });

  test("a topN is stamped with the data's start, though its dimension passes over that row", async () => {
    const dimension = { type: "listFiltered", delegate: "tags", values: ["c"] };
    expect(await results("topN", { dimension, metric: "n", threshold: 5, aggregations: [COUNT] })).toEqual([
      { timestamp: day(2, 6), result: [{ tags: "c", n: 1 }] },
    ]);
  });

  test("a scan keeps a column named __bucket", async () => {
    const [{ events }] = await results("scan", {}, [{ __time: day(2), __bucket: "logs" }]);
    expect(events).toEqual([{ __time: Date.parse(day(2)), __bucket: "logs" }]);
  });
});
