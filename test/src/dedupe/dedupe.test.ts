import { Writable } from "node:stream";
import { expect, test } from "vitest";
import { defineStep, memoryStore, runPipeline, TOKEN } from "../../../api/index.ts";
import { keyedOutput } from "../../../src/run/keyed-output.ts";
import { collect, inChunks, ndjson, numbered, outcome } from "../../support/run.ts";

const LOAD = [["json_load"]];
const FIVE = ndjson(numbered(5));
const keyed = (...columns) => [["json_load", { unique_columns: columns }]];
const remaining = async (dedupe) => (await outcome(LOAD, FIVE, { dedupe })).events.map(({ n }) => n);

test.each([
  [
    "the first of two wins",
    keyed("k"),
    [
      { k: 1, n: 1 },
      { k: 1, n: 2 },
    ],
    1,
    [],
  ],
  [
    "values that run together differ",
    keyed("a", "b"),
    [
      { a: "u1", b: "23" },
      { a: "u12", b: "3" },
    ],
    2,
    ["shared_token"],
  ],
  [
    "null differs from empty",
    keyed("a", "b"),
    [{ a: "x", b: null }, { a: "x", b: "" }, { a: "x" }],
    2,
    ["shared_token"],
  ],
  [
    "empty keys fall back to the record",
    keyed("k"),
    [
      { k: "", n: 1 },
      { k: "", n: 2 },
      { k: "", n: 2 },
    ],
    2,
    ["empty_key", "empty_key", "empty_key"],
  ],
  ["an omitted token still counts", [...LOAD, ["omit", { columns: [TOKEN] }]], [{ n: 1 }, { n: 1 }, { n: 2 }], 2, []],
  [
    "a filtered event hides no later one",
    [...keyed("k"), ["filter", { condition: ["equals", { column: "n", value: 2 }] }]],
    [
      { k: 1, n: 1 },
      { k: 1, n: 2 },
    ],
    1,
    [],
  ],
  [
    "equal items of one array are all kept",
    [...LOAD, ["explode", { column: "l" }]],
    [{ l: [1, 1] }, { l: [1, 1] }],
    2,
    [],
  ],
  [
    "exploded events without a key stay apart",
    [...LOAD, ["explode", { column: "l" }], ["unique_token", { columns: ["k"] }]],
    [{ k: null, l: [1, 2] }],
    2,
    ["empty_key", "empty_key"],
  ],
  ["keep_duplicates", [...LOAD, ["keep_duplicates"]], [{ n: 1 }, { n: 1 }], 2, []],
])("%s", async (_, config, input, emitted, codes) => {
  expect(await outcome(config, ndjson(input))).toMatchObject({ stats: { emitted }, codes });
});

test("a step that sets the token sets the key, unless it sets nothing", async () => {
  const steps = [defineStep({ name: "rekey", build: () => (row) => row.set(TOKEN, row.get("k")) })];
  const { items } = await outcome(
    [["rekey"]],
    [
      { k: "x", n: 1 },
      { k: "x", n: 2 },
      { k: null, n: 3 },
      { k: null, n: 4 },
    ],
    { steps },
  );
  expect(items.map(({ n }) => n)).toEqual([1, 3, 4]);
  expect(items[0][TOKEN]).toBe("x");
});

test("stored keys never change", async () => {
  const keysOf = async (config, text) =>
    (await collect(keyedOutput(runPipeline(config, text)))).flatMap(({ keys }) => [...keys]);
  expect({
    record: await keysOf(LOAD, '{"a":1}'),
    columns: await keysOf(keyed("a", "b", "c"), '{"a":"é","b":null,"c":2.50}'),
    csv: await keysOf([["csv_load"]], "a,b\n1,2"),
    exploded: await keysOf([...LOAD, ["explode", { column: "l" }]], '{"l":[1,2]}'),
  }).toMatchInlineSnapshot(`
    {
      "columns": [
        1237711906,
        3505726297,
        446921876,
      ],
      "csv": [
        684219912,
        1213833329,
        836088404,
      ],
      "exploded": [
        1354765218,
        858199668,
        1072227854,
        1363236627,
        2271466264,
        4191395807,
      ],
      "record": [
        682525081,
        3134874147,
        3934156960,
      ],
    }
  `);
});

test("a full store forgets its oldest keys, and says so once", async () => {
  const dedupe = memoryStore({ maxKeys: 10 });
  const { stats, codes } = await outcome(
    LOAD,
    inChunks(ndjson([...numbered(50), ...numbered(50).slice(40), { n: 0 }]), [9]),
    { dedupe },
  );
  expect({ emitted: stats.emitted, codes }).toEqual({ emitted: 51, codes: ["dedupe_forgets"] });
});

test("an event counts as seen only once the next is asked for", async () => {
  const dedupe = memoryStore();
  for await (const { n } of runPipeline(LOAD, FIVE, { dedupe })) if (n === 2) break;
  expect(await remaining(dedupe)).toEqual([2, 3, 4]);
  expect(await remaining(dedupe)).toEqual([]);
});

test("a batch counts as seen only once the next is asked for", async () => {
  const dedupe = memoryStore();
  for await (const batch of runPipeline(LOAD, inChunks(FIVE, [16]), { dedupe }).batches()) if (batch[0].n === 2) break;
  expect(await remaining(dedupe)).toEqual([2, 3, 4]);
});

test("a toArray that fails marks nothing", async () => {
  const dedupe = memoryStore();
  await expect(runPipeline(LOAD, inChunks(`${FIVE}bad`, [16]), { dedupe }).toArray()).rejects.toThrow("onReject");
  expect(await remaining(dedupe)).toEqual([0, 1, 2, 3, 4]);
});

test("a write that fails marks only the earlier ones", async () => {
  const dedupe = memoryStore();
  const output = new Writable({
    write: (chunk, _, done) => done(chunk.includes('"n":2') ? new Error("disk full") : null),
  });
  await expect(runPipeline(LOAD, inChunks(FIVE, [16]), { dedupe }).writeTo(output)).rejects.toMatchObject({
    code: "output_failed",
  });
  expect(await remaining(dedupe)).toEqual([2, 3, 4]);
});

test("a manual commit covers what has been yielded, and no more", async () => {
  const dedupe = memoryStore();
  const run = runPipeline(LOAD, inChunks(FIVE + FIVE, [24]), { dedupe, commit: "manual" });
  for await (const { n } of run) if (n === 1) await run.commit();
  expect(run.stats).toMatchObject({ emitted: 5, duplicates: 5 });
  expect(await remaining(dedupe)).toEqual([2, 3, 4]);
});

test("a store that fails ends the run, and waves nothing through", async () => {
  const dedupe = memoryStore();
  const seen = [];
  const consume = async () => {
    for await (const { n } of runPipeline(LOAD, inChunks(FIVE, [8]), { dedupe }))
      if (seen.push(n) === 2) await dedupe.close();
  };
  await expect(consume()).rejects.toMatchObject({ code: "store_failed" });
  expect(seen).toEqual([0, 1]);
});
