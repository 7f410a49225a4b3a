import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { compile, memoryStore } from "../../../api/index.ts";
import { InputReader } from "../../../src/run/read/input-reader.ts";
import { check } from "../../support/property.ts";

const among = fc.constantFrom;
const event = fc.record(
  { id: fc.integer({ min: 0, max: 12 }), s: among("A", "é", "😀", "\ud800", 7), items: among([], [1], [1, "x", 2], 5) },
  { requiredKeys: [] },
);
const line = fc.oneof(
  { weight: 8, arbitrary: event.map((value) => JSON.stringify(value)) },
  event.map((value) => JSON.stringify(value, null, 1)),
  fc.array(event, { maxLength: 3 }).map((list) => JSON.stringify(list)),
  among(
    "",
    " ",
    "{",
    "}",
    '{"id":',
    "[1,",
    "id,s",
    "3,b",
    '"',
    '{"id":NaN}',
    '{"id":9007199254740993}',
    "a.json",
    "PAR1",
  ),
  among('\ufeff{"id":1}', '\0{"id":2}', '{"s":"\ud800"}', '{"__proto__":1}', `{"s":"${"x".repeat(300)}"}`),
);
const text = fc
  .tuple(
    fc.array(line, { minLength: 1, maxLength: 3, size: "xsmall" }),
    among("\n", "\r\n", "\r", "\n\n"),
    fc.boolean(),
  )
  .map(([lines, end, isEnded]) => lines.join(end) + (isEnded ? end : ""));
const content = fc.oneof(
  { weight: 5, arbitrary: text },
  { weight: 5, arbitrary: text.map((value) => Buffer.from(value)) },
  fc.tuple(text, among(undefined, -3, 12)).map(([value, end]) => gzipSync(value).subarray(0, end)),
  fc.tuple(text, among("latin1", "utf16le")).map(([value, encoding]) => Buffer.from(value, encoding)),
  among(null, Buffer.from("PAR1\x15"), Buffer.from("{*M\x18"), Buffer.from("{\xc3", "latin1")),
);
const objects = fc.oneof(
  event,
  fc.array(fc.oneof(event, among(null, 3, { id: Number.NaN })), { maxLength: 3 }),
  among(null),
);

const STEPS = [
  ["add_context", { key: "k", column: "k" }],
  ["lowercase_value", { column: "s" }],
  ["explode", { column: "items" }],
  ["filter", { condition: ["contains", { column: "id" }] }],
  ["unique_token", { columns: ["id"] }],
  ["validate", { schema: { properties: { items: { not: { type: "string" } } } } }],
  ["add_filename", { column: "file" }],
];
const ENDINGS = [[], [], [], [["json_dump"], ["head", { sample_size: 1 }]], [["json_dump"]]];
const STARTS = {
  json_load: [["json_load"]],
  "decompress and decode": [["decompress"], ["decode"], ["json_load", { unique_columns: ["id"] }]],
  "another encoding": [["decode", { encoding: "cp1252" }], ["json_load"]],
  unpack_json_array: [["unpack_json_array"], ["json_load"]],
  regex_load: [["regex_load", { regex: "(?P<s>.)(?P<id>.*[^}])?" }]],
  csv_load: [["csv_load"]],
  head: [["head", { sample_size: 1 }], ["json_load"]],
  objects: [],
};

/** What a run gives for each message in turn. A run that fails is not committed. */
async function oneRunEach(pipeline, messages, takesObjects) {
  const dedupe = memoryStore();
  const results = [];
  for (const { value, context } of messages) {
    const result = { events: [], rejects: [], duplicates: 0, filtered: 0, error: undefined };
    results.push(result);
    if (value === null) continue;
    const rejects = [];
    const input = takesObjects && !Array.isArray(value) ? [value] : value;
    const run = pipeline.run(input, { dedupe, context, onReject: (reject) => rejects.push(reject) });
    try {
      Object.assign(result, { events: await run.toArray(), rejects });
      Object.assign(result, { duplicates: run.stats.duplicates, filtered: run.stats.filtered });
    } catch (error) {
      result.error = error;
    }
  }
  return results;
}

test.each(Object.keys(STARTS))("messages give what a run for each gives: %s", async (start) => {
  const context = among(undefined, { k: "a" }, { k: "b" }, { k: [1.5] }, { k: null }, { other: 1 });
  const messages = fc.array(fc.record({ value: start === "objects" ? objects : content, context }), { maxLength: 12 });
  const steps = fc.shuffledSubarray(STEPS, { minLength: 1 });
  const sources = vi.spyOn(InputReader.prototype, "sources");
  const seen = { messages: 0, sources: 0 };
  const property = fc.asyncProperty(steps, among(...ENDINGS), messages, async (steps, ending, list) => {
    const options = { filename: "topic", limits: { recordBytes: 200 }, onWarning() {} };
    const [ours, theirs] = [0, 1].map(() => compile([...STARTS[start], ...steps, ...ending], options));
    sources.mockClear();
    const { results } = await ours.runMessages(list);
    seen.messages += list.length;
    seen.sources += sources.mock.calls.length;
    const expected = await oneRunEach(theirs, list, start === "objects");
    // A run stops reading at `head`, and so may not meet the damage that a message is checked for.
    fc.pre(ending.length < 2 || results.every(({ error }) => !error));
    expect(results).toEqual(expected);
    if (ending.length === 2 || results.some(({ error }) => error)) return;
    const comparable = ({
      warnings: _,
      warningsByCode: { missing_column, near_miss, shared_token, ...codes },
      ...counts
    }) => ({ codes, counts });
    expect(comparable(ours.stats)).toEqual(comparable(theirs.stats));
  });
  await check(property, { numRuns: 40 });
  sources.mockRestore();
  if (["json_load", "unpack_json_array", "regex_load", "objects"].includes(start))
    expect(seen.sources).toBeLessThanOrEqual(0.7 * seen.messages);
});
