import { describe, expect, test } from "vitest";
import { compile, runPipeline } from "../../../api/index.ts";
import { workspace } from "../../cli/command.ts";
import { collect, ndjson, outcome } from "../../support/run.ts";

const LOAD = ["json_load"];
const explode = (column, params = {}) => ["explode", { column, ...params }];
const needsId = ["validate", { schema: { required: ["id"] } }];
const collector = (params) => [LOAD, explode("batch", params), ["hoist", { column: "batch" }], needsId];
const envelope = (items) => ndjson([{ batch: Array.from({ length: items }, () => ({ pad: "p".repeat(460) })) }]);

test("keep_empty: false filters and counts what has no items", async () => {
  const input = [{ a: [] }, { a: null }, {}, { a: [1, 2] }, { a: "text" }];
  const { events, codes, stats } = await outcome([explode("a", { keep_empty: false })], input);
  expect([events, codes]).toEqual([[{ a: 1 }, { a: 2 }, { a: "text" }], ["wrong_type"]]);
  expect(stats).toMatchObject({ read: 5, added: 1, emitted: 3, filtered: 3, steps: [{ filtered: 3 }] });
  expect((await outcome([explode("a")], input)).events.slice(0, 3)).toEqual(input.slice(0, 3));
});

describe("a reject says which item", () => {
  test.each([0, 200_000])("through nested explodes, with %i bytes to copy", async (size) => {
    const bad = (at) => Array.from({ length: 40 }, (_, n) => (n === at ? "bad" : n));
    const record = { a: [bad(39), 5, "bad", bad(0)], pad: "p".repeat(size) };
    const config = [
      LOAD,
      explode("a"),
      explode("a"),
      ["validate", { schema: { properties: { a: { type: "integer" } } } }],
    ];
    for (const consume of [(run) => run.toArray(), (run) => collect(run.lines())]) {
      const rejects = [];
      const options = { onReject: (reject) => rejects.push(reject), onWarning() {} };
      await consume(runPipeline(config, ndjson([record, { a: "bad" }]), options));
      expect(rejects.map(({ item }) => item)).toEqual([[0, 39], [2], [3, 0], undefined]);
      expect(rejects.map(({ raw }) => raw)).toEqual(
        [record, record, record, { a: "bad" }].map((each) => JSON.stringify(each)),
      );
    }
  });

  test("in an error's message, and under redact", async () => {
    const run = runPipeline(collector(), '{"batch":[{"id":1},{}]}', { redact: true });
    await expect(run.toArray()).rejects.toMatchObject({
      message: expect.stringMatching(/^input:1 item 1 /),
      reject: { item: [1] },
    });
  });
});

test.each([
  [{}, true],
  [{ repeat_raw: false }, false],
  [{ keep_empty: false }, false],
  [{ keep_empty: false, repeat_raw: true }, true],
])("with %j, raw is repeated: %s", async (params, repeats) => {
  // Both records are on one line, and the same.
  const record = '{"batch":[{"id":1},{},{}]}';
  const { rejects } = await outcome([["unpack_json_array"], ...collector(params)], `[${record},${record}]`);
  const later = repeats ? [[2], record, undefined] : [[2], "", true];
  const first = [[1], record, undefined];
  expect(rejects.map(({ item, raw, continued }) => [item, raw, continued])).toEqual([first, later, first, later]);
});

test("each message's rejects hold its own record", async () => {
  const values = ['{"batch":[{},{}]}', '{"batch":[{"id":1},{},{}]}'];
  for (const keep_empty of [true, false]) {
    const { results } = await compile(collector({ keep_empty })).runMessages(values.map((value) => ({ value })));
    const raws = results.map(({ rejects }) => rejects.map(({ raw }) => raw));
    expect(raws).toEqual(values.map((value) => [value, keep_empty ? value : ""]));
  }
});

test("many copies of a record earn one warning", async () => {
  const { rejects, codes } = await outcome(collector(), envelope(1000));
  expect([rejects.length, codes]).toEqual([1000, ["raw_repeated"]]);
  expect((await outcome(collector(), envelope(10))).codes).toEqual([]);
});

test("run and ingest keep each envelope once", () => {
  const text = envelope(1000) + envelope(999);
  const w = workspace({ config: collector({ keep_empty: false }), "in/a.json": text });
  const { stdout, status } = w.shell(
    "eventmill -c config -i in --rejects rejects && eventmill ingest -c config -i in -o out --state state && cmp rejects out/_rejects/* && echo same",
  );
  expect([stdout, status]).toEqual(["same\n", 0]);
  const rejects = w
    .read("rejects")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(rejects.map(({ item }) => item[0])).toEqual([...Array(1000).keys(), ...Array(999).keys()]);
  expect(rejects.flatMap(({ raw, continued }) => (continued ? [] : `${raw}\n`)).join("")).toBe(text);
  expect(w.read("rejects").length).toBeLessThan(2 * text.length);
});

test("an item that comes again in another envelope is a duplicate by its id", async () => {
  const config = [...collector().slice(0, -1), ["unique_token", { columns: ["id"] }]];
  const envelopes = [
    { sent: 1, batch: [{ id: "a" }, { id: "b" }, {}, {}] },
    { sent: 2, batch: [{ id: "c" }, { id: "a" }, {}] },
  ];
  const { events, stats } = await outcome(config, ndjson([...envelopes, envelopes[0]]));
  expect(events.map(({ sent, id = "" }) => sent + id)).toEqual(["1a", "1b", "1", "1", "2c", "2"]);
  expect(stats.duplicates).toBe(5);
});
