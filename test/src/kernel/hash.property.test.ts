import { createHash } from "node:crypto";
import fc from "fast-check";
import murmur from "murmurhash3js-revisited";
import { expect, test } from "vitest";
import { runPipeline, TOKEN } from "../../../api/index.ts";
import { KeyTable } from "../../../src/dedupe/key-table.ts";
import { NEW, SEEN, TOKEN_SEEN } from "../../../src/dedupe/store.ts";
import { check } from "../../support/property.ts";
import { collect } from "../../support/run.ts";

function slowHash(text) {
  const hex = murmur.x64.hash128(Buffer.from(text));
  return (BigInt(`0x${hex.slice(16)}${hex.slice(0, 16)}`) >> 33n) & (2n ** 63n - 1n);
}

const text = fc.oneof(
  fc.string({ unit: "binary", maxLength: 80, size: "max" }),
  fc.string({ maxLength: 200, size: "max" }),
  fc.tuple(fc.constantFrom("x", "é", "\ud83d"), fc.nat(30_000)).map(([unit, count]) => unit.repeat(count)),
);

test("hash and anonymize agree with independent implementations", () =>
  check(
    fc.asyncProperty(text, async (value) => {
      const config = [
        ["hash", { column: "v", output_column: "h" }],
        ["anonymize", { column: "v" }],
      ];
      const [{ h, v }] = await runPipeline(config, [{ v: value }], { int64: "bigint" }).toArray();
      expect(h).toBe(slowHash(value));
      expect(v).toBe(Number.parseInt(createHash("sha1").update(value).digest("hex").slice(0, 13), 16));
    }),
  ));

test("a token is the hash of the line, as a bigint, a string and a bare integer", () =>
  check(
    fc.asyncProperty(
      fc.uniqueArray(fc.string({ unit: "grapheme" }), { maxLength: 40, size: "max" }),
      async (values) => {
        const lines = values.map((v) => JSON.stringify({ v }));
        const run = (options) => runPipeline([["json_load"], ["keep", { columns: [] }]], lines.join("\r\n"), options);
        const tokens = lines.map(slowHash);
        expect((await run({ int64: "bigint" }).toArray()).map((event) => event[TOKEN])).toEqual(tokens);
        expect((await run({}).toArray()).map((event) => event[TOKEN])).toEqual(tokens.map(String));
        expect(await collect(run({}).lines())).toEqual(tokens.map((token) => `{"${TOKEN}":${token}}`));
      },
    ),
  ));

test("the key table answers as a Set does, through growth and splits", () =>
  check(
    fc.property(fc.integer(), fc.constantFrom(0x7fffffff, 0x7f000000, 0xff), (seed, highBits) => {
      const table = new KeyTable();
      const keys = new Set();
      const tokens = new Set();
      let state = seed | 1;
      let wrong = 0;
      for (let count = 0; count < 120_000; count++) {
        state = (Math.imul(state, 1103515245) + 12345) | 0;
        const n = (state >>> 8) % 100_000;
        const [high, low, extra] = [Math.imul(n, 0x9e3779b1) & highBits, Math.imul(n, 0x85ebca6b), state >>> 31];
        const expected = keys.has(2 * n + extra) ? SEEN : tokens.has(n) ? TOKEN_SEEN : NEW;
        if (table.add(high, low, extra) !== expected) wrong++;
        keys.add(2 * n + extra);
        tokens.add(n);
      }
      expect({ wrong, size: table.size }).toEqual({ wrong: 0, size: keys.size });
    }),
    { numRuns: 4 },
  ));
