import { Writable } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runPipeline, stringify } from "../../../api/index.ts";
import { parseJson } from "../../../src/lib/values/parse-json.ts";
import { textOf } from "../../../src/lib/values/text.ts";
import { check } from "../../support/property.ts";
import { inChunks, outcome } from "../../support/run.ts";

const JSON_LINES = [
  '{"n":1}',
  '{"n":2,"list":[1,2,3]}',
  '{"n":3,"list":[]}',
  '{"n":4,"s":"é🚀"}',
  '{"n":5',
  "[]",
  `{"s":"${"x".repeat(70)}"}`,
];
const CSV_LINES = [
  "n,s",
  "1,a",
  "2,é",
  '3,"a',
  'b"',
  '4,"x""y"',
  "5",
  "6,a,b",
  ",",
  "Report",
  "sep=,",
  '"',
  `7,${"x".repeat(70)}`,
];
const ends = fc.constantFrom("\n", "\n", "\r\n", "\r", "\n\n", "\n \n");
const file = (lines) =>
  fc.array(
    fc.tuple(
      fc.oneof(
        { arbitrary: fc.constantFrom(...lines), weight: 20 },
        { arbitrary: fc.constant(Buffer.from([0x7b, 0xe9])), weight: 1 },
      ),
      ends,
    ),
    { maxLength: 30 },
  );
const bytesOf = (lines) => Buffer.concat(lines.flat().map((part) => Buffer.from(part)));

const size = fc.record({ sample_size: fc.nat(6) });
const lineStep = fc.oneof(
  fc.tuple(fc.constantFrom("head", "tail"), size),
  fc.tuple(
    fc.constant("sample"),
    size.map((params) => ({ ...params, random_seed: 7 })),
  ),
  fc.constant(["regex_replace_line", { regex: "[12]", repl_string: "\\g<0>0" }]),
);
const eventSteps = fc.subarray([
  ["explode", { column: "list" }],
  ["filter", { condition: ["not_equals", { column: "list", value: 2 }] }],
  ["unique_token", { columns: ["n"] }],
  ["filter", { condition: ["not_equals", { column: "n", value: 4 }] }],
]);
const job = (load, lines) =>
  fc.record({
    config: fc
      .tuple(fc.array(lineStep, { maxLength: 2 }), eventSteps)
      .map(([before, after]) => [...before, [load], ...after]),
    lines: file(lines),
  });
const anyJob = fc.oneof(job("json_load", JSON_LINES), job("csv_load", CSV_LINES));
const limits = { recordBytes: 64 };

test("no chunking changes the events, rejects, warnings or counts", () =>
  check(
    fc.asyncProperty(
      anyJob,
      fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1, maxLength: 4 }),
      async ({ config, lines }, sizes) => {
        const essence = ({ items, rejects, error, stats: { bytesRead: _, ...counts } }) => ({
          items,
          rejects,
          error: error?.message,
          counts,
        });
        const whole = await outcome(config, bytesOf(lines), { limits });
        expect(essence(await outcome(config, inChunks(bytesOf(lines), sizes), { limits }))).toEqual(essence(whole));
      },
    ),
    { numRuns: 600 },
  ));

test("writeTo writes what iteration yields", () =>
  check(
    fc.asyncProperty(anyJob, async ({ config, lines }) => {
      const { items, stats } = await outcome(config, bytesOf(lines));
      const chunks = [];
      const output = new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
      const run = runPipeline(config, bytesOf(lines), { onReject() {}, onWarning() {} });
      await run.writeTo(output).catch(() => {});
      const written = `${Buffer.concat(chunks)}`.split("\n").slice(0, -1);
      expect(written.map((line) => textOf(parseJson(line)))).toEqual(
        items.map((item) => textOf(parseJson(stringify(item)))),
      );
      expect(run.stats).toEqual(stats);
    }),
  ));

test("the counts account for every record, also when the consumer leaves early", () =>
  check(
    fc.asyncProperty(job("json_load", JSON_LINES), fc.nat(40), async ({ config, lines }, leaveAfter) => {
      let rejected = 0;
      let emitted = 0;
      const run = runPipeline(config, bytesOf(lines), { limits, onReject: () => rejected++, onWarning() {} });
      for await (const _ of run) if (++emitted > leaveAfter) break;
      const { stats } = run;
      expect(stats).toMatchObject({ emitted, rejected });
      expect(stats.read + stats.added).toBe(emitted + stats.duplicates + stats.filtered + rejected);
      expect(stats.steps.reduce((sum, step) => sum + step.filtered + step.rejected, 0)).toBe(stats.filtered + rejected);
      if (emitted <= leaveAfter && !config.some(([name]) => name === "head")) expect(stats.read).toBe(lines.length);
    }),
  ));

test("no chunking changes what head, tail and sample pick from dumped events, over two sources", () =>
  check(
    fc.asyncProperty(
      job("json_load", JSON_LINES),
      fc.array(
        lineStep.filter(([name]) => name !== "regex_replace_line"),
        { minLength: 1, maxLength: 2 },
      ),
      fc.integer({ min: 1, max: 90 }),
      async ({ config, lines }, picks, size) => {
        async function essence(sizes) {
          const source = { name: "in", size: 1, open: () => inChunks(bytesOf(lines), sizes) };
          const steps = [...config, ["json_dump"], ...picks];
          const { items, rejects, stats } = await outcome(steps, [source, source]);
          return { items, rejects, counts: { ...stats, bytesRead: 0, warnings: 0, steps: [] } };
        }
        expect(await essence([size])).toEqual(await essence([10_000]));
      },
    ),
  ));
