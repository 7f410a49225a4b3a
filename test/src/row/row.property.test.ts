import fc from "fast-check";
import { expect, test } from "vitest";
import { defineStep, runPipeline } from "../../../api/index.ts";
import { check } from "../../support/property.ts";
import { collect, ndjson, outcome, withoutToken } from "../../support/run.ts";

const name = fc.constantFrom(
  "a",
  "A",
  "b",
  "a.b",
  "a.a",
  "b.a.b",
  "é",
  "É",
  'q"\n',
  "__proto__",
  "constructor",
  "",
  "x".repeat(200),
);
const { value, event } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, 0, -7, 2.5, 2 ** 40, "", "text", 'é"\u0001', "\ud83d", "\ude80🚀"),
    fc.array(tie("value"), { maxLength: 3 }),
    tie("event"),
  ),
  event: fc.array(fc.tuple(name, tie("value")), { maxLength: 5 }).map(Object.fromEntries),
}));
// Rows change their way of finding a column at 64 of them.
const padded = fc
  .tuple(event, fc.constantFrom(0, 0, 59, 61, 70))
  .map(([own, count]) => ({ ...Object.fromEntries(Array.from({ length: count }, (_, n) => [`pad${n}`, n])), ...own }));
const names = fc.array(name, { maxLength: 3 });
const step = fc.oneof(
  fc.tuple(fc.constant("set"), fc.record({ column: name, value })),
  fc.tuple(fc.constantFrom("rename", "deep_copy"), fc.record({ column: name, new_name: name })),
  fc.tuple(fc.constantFrom("omit", "keep"), fc.record({ columns: names })),
  fc.tuple(fc.constant("lowercase"), fc.constant({})),
  fc.tuple(fc.constant("explode"), fc.record({ column: name })),
  fc.tuple(fc.constant("flatten_dict"), fc.record({ columns: names, depth_limit: fc.nat(2) }, { requiredKeys: [] })),
  fc.tuple(fc.constant("pause"), fc.constant({})),
);

const steps = [
  defineStep({ name: "set", build: (params) => (row) => row.set(params.column, params.value) }),
  defineStep({ name: "pause", build: () => ({ batch: async () => {} }) }),
];

const isFilled = (value) =>
  typeof value === "object" && value !== null && !Array.isArray(value) && Object.keys(value).length > 0;
const flat = ([key, value], depth) =>
  depth > 0 && isFilled(value)
    ? Object.entries(value).flatMap(([inner, item]) => flat([`${key}.${inner}`, item], depth - 1))
    : [[key, value]];

/** Each step on a list of entries, the obvious way. */
const MODELS = {
  set: (entries, params) => [[...entries, [params.column, params.value]]],
  deep_copy: (entries, { column, new_name }) => [
    [...entries, ...entries.filter(([key]) => key === column).map(([, item]) => [new_name, item])],
  ],
  rename: (entries, { column, new_name }) => {
    if (column === new_name || !entries.some(([key]) => key === column)) return [entries];
    return [entries.filter(([key]) => key !== new_name).map(([key, item]) => [key === column ? new_name : key, item])];
  },
  omit: (entries, { columns }) => [entries.filter(([key]) => !columns.includes(key))],
  keep: (entries, { columns }) => [entries.filter(([key]) => columns.includes(key))],
  lowercase: (entries) => [entries.map(([key, item]) => [key.toLowerCase(), item])],
  explode: (entries, { column }) => {
    const items = new Map(entries).get(column);
    return Array.isArray(items) && items.length > 0 ? items.map((item) => [...entries, [column, item]]) : [entries];
  },
  flatten_dict: (entries, { columns, depth_limit = 99 }) => [
    entries.flatMap((entry) => flat(entry, !columns || columns.includes(entry[0]) ? depth_limit : 0)),
  ],
  pause: (entries) => [entries],
};

test("any sequence of row operations gives what it gives on a plain object", () =>
  check(
    fc.asyncProperty(fc.array(padded, { maxLength: 4 }), fc.array(step, { maxLength: 12 }), async (input, list) => {
      const expected = list
        .reduce(
          (rows, [kind, params]) =>
            rows.flatMap((entries) => MODELS[kind](entries, params)).map((entries) => [...new Map(entries)]),
          input.map(Object.entries),
        )
        .map((entries) => JSON.stringify(Object.fromEntries(entries)));
      const options = { steps, dedupe: false, onWarning() {} };
      const config = [["json_load"], ...list];
      const texts = (events) => events.map((item) => JSON.stringify(item));
      expect(texts((await outcome(config, ndjson(input), options)).events)).toEqual(expected);
      expect(texts((await outcome(list, input, options)).events)).toEqual(expected);
      const written = await collect(runPipeline(config, ndjson(input), options).lines());
      expect(texts(written.map((line) => withoutToken(JSON.parse(line))))).toEqual(expected);
    }),
    { numRuns: 400 },
  ));
