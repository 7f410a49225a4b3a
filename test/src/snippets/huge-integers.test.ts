import { expect, test } from "vitest";
import { outcome } from "../../support/run.ts";
import { ANY_PYTHON } from "./support.ts";

const N = BigInt("7".repeat(5000));
const RECORD = `{"n":${N},"f":1e999,"a":[${N},${N + 1n}]}\n`;
const EVENT = { n: N, f: "1e999", a: [N, N + 1n] };

test.each([
  ["python", "line['n'] += 1; line['f'] = line['n']; line['a'].reverse()"],
  ["javascript", "line.n += 1n; line.f = line.n; line.a.reverse()"],
])("%s tells huge integers from each other, and from a float past the doubles", async (language, code) => {
  const { events } = await outcome([["json_load"], ["code_snippet", { language, code }]], RECORD, {
    python: ANY_PYTHON,
  });
  expect(events).toEqual([{ n: N + 1n, f: N + 1n, a: [N + 1n, N] }]);
});

test("a huge integer that JavaScript leaves alone is no part of its result's size", async () => {
  const code = "line.s = 'x'.repeat(6000)";
  const { events } = await outcome([["json_load"], ["code_snippet", { language: "javascript", code }]], RECORD, {
    limits: { recordBytes: RECORD.length + 2000 },
  });
  expect(events).toEqual([{ ...EVENT, s: "x".repeat(6000) }]);
});
