import { createWriteStream, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { defineStep, runPipeline, TOKEN } from "../../../api/index.ts";
import { floatText } from "../../../src/lib/values/numbers.ts";
import { check } from "../../support/property.ts";
import { collect, inChunks, ndjson, numbered, outcome } from "../../support/run.ts";

const LOAD = [["json_load"], ["omit", { columns: [TOKEN] }]];

test("a computed number is written as its shortest text", () => {
  const decimal = fc
    .tuple(fc.maxSafeInteger(), fc.nat(52), fc.nat(9))
    .map(([n, shift, places]) => Math.trunc(n / 2 ** shift) / 10 ** places);
  return check(
    fc.asyncProperty(
      fc.array(fc.oneof(decimal, fc.double({ noNaN: true, noDefaultInfinity: true })), { size: "+1" }),
      async (numbers) => {
        const lines = await collect(
          runPipeline(
            LOAD.slice(1),
            numbers.map((n) => ({ n })),
            { dedupe: false },
          ).lines(),
        );
        expect(lines).toEqual(numbers.map((n) => `{"n":${Number.isSafeInteger(n) ? n : floatText(n)}}`));
      },
    ),
  );
});

test("a shape that keeps coming back gives the same objects as one that does not", () => {
  const key = fc.oneof(fc.string(), fc.constantFrom("__proto__", "1", "0", "key0", "read", '"]}); throw 1; //'));
  const event = fc.array(fc.tuple(key, fc.constantFrom(1, "a", null, [2])), { maxLength: 6 }).map(Object.fromEntries);
  return check(
    fc.asyncProperty(fc.array(event, { minLength: 1, maxLength: 3 }), async (shapes) => {
      const text = ndjson(shapes).repeat(300);
      const { items } = await outcome(LOAD, text, { dedupe: false });
      expect(ndjson(items) === text && items.every((item) => Object.getPrototypeOf(item) === Object.prototype)).toBe(
        true,
      );
    }),
    { numRuns: 30 },
  );
});

test("memory that is used again shows neither in a file nor in a row that a step kept", async () => {
  const text = ndjson(numbered(3000));
  const kept = [];
  const steps = [defineStep({ name: "hoard", build: () => (row) => kept.push(row) })];
  await outcome([...LOAD, ["hoard"]], inChunks(text, [500]), { steps });

  const folder = mkdtempSync(join(tmpdir(), "eventmill-"));
  await runPipeline(LOAD, inChunks(text, [500, 2000])).writeTo(createWriteStream(join(folder, "out")));
  expect(readFileSync(join(folder, "out"), "utf8")).toBe(text);
  rmSync(folder, { recursive: true });
  expect(ndjson(kept.map((row) => row.toObject()))).toBe(text);
});

test("nor in a kept row that was exploded a window at a time", async () => {
  const kept = [];
  const steps = [defineStep({ name: "hoard", build: () => (row) => row.get("v") === 0 && kept.push(row) })];
  const v = Array.from({ length: 30_000 }, (_, index) => Math.sign(index));
  const lines = ["A", "B", "C"].map((id) => ndjson([{ id, v }]));
  const config = [["json_load"], ["lowercase_value", { column: "id" }], ["explode", { column: "v" }], ["hoard"]];
  await outcome(config, inChunks(lines.join(""), [lines[0].length]), { steps });
  expect(kept.map((row) => row.get("id"))).toEqual(["a", "b", "c"]);
});
