import fc from "fast-check";
import { expect, test } from "vitest";
import { expectExplained } from "../../support/damage.ts";
import { check } from "../../support/property.ts";
import { ndjson, outcome } from "../../support/run.ts";
import { among, deepEvents, flatEvents, nestedEvents } from "../step/kernel/arbitraries.ts";
import { encoded, LOAD, written } from "./tables.ts";

/** A shape gives values of one type. */
const { shape } = fc.letrec((tie) => ({
  shape: fc
    .oneof(
      { maxDepth: 3 },
      among(
        fc.boolean(),
        fc.maxSafeInteger(),
        fc.integer().map((n) => n + 0.5),
        fc.string({ unit: "grapheme" }),
      ),
      tie("shape").map((item) => fc.array(item, { maxLength: 3 })),
      fc.tuple(tie("shape"), tie("shape")).map(([a, é]) => fc.record({ a, é }, { noNullPrototype: true })),
    )
    .map((values) => fc.option(values)),
}));

test("parquet_load reads back what was written, whose bytes do not depend on the batches", () => {
  const table = fc
    .tuple(shape, shape)
    .chain(([x, y]) => fc.array(fc.record({ x, y }), { minLength: 1, maxLength: 20 }));
  return check(
    fc.asyncProperty(table, async (rows) => {
      const bytes = await encoded([ndjson(rows)]);
      expect((await outcome([["parquet_load"]], bytes, { dedupe: false })).events).toEqual(rows);
      expect(bytes.equals(await encoded(rows.map((row) => ndjson([row]))))).toBe(true);
    }),
    { numRuns: 50 },
  );
});

const type = among(
  ..."boolean int64 double decimal(5,2) decimal(38,0) string timestamp date json json_text".split(" "),
  ["string"],
  [["double"]],
  { a: "json", b: ["int64"] },
);
const schema = fc.option(fc.record({ a: type, b: type, c: type }, { noNullPrototype: true }), {
  nil: undefined,
  freq: 2,
});

test.each(["parquet", "csv"])("any events under any schema are rows of the %s file, or rejects", (format) =>
  check(
    fc.asyncProperty(fc.oneof(flatEvents, nestedEvents, deepEvents), schema, async (input, declared) => {
      const { bytes, stats, ...reports } = await written(LOAD, input, { format, schema: declared });
      expectExplained(reports);
      const back = await outcome([[`${format}_load`, format === "csv" ? { skip_rows: 0 } : {}]], bytes, {
        dedupe: false,
      });
      expect([back.error, back.rejects, back.events.length]).toEqual([undefined, [], stats.emitted]);
      expect(stats.emitted + stats.duplicates + reports.rejects.length).toBe(stats.read);
    }),
    { numRuns: 40 },
  ),
);
