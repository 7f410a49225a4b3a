import { execFileSync } from "node:child_process";
import { expect, test, vi } from "vitest";
import { DEFAULT_LIMITS } from "../../src/lib/limits.ts";
import { concatenate, weightOf } from "../../src/lib/values/weight.ts";
import { ndjson, outcome } from "../support/run.ts";

vi.setConfig({ testTimeout: 120_000 });

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const compute = (...expressions) => [
  "druid_transform",
  { transforms: expressions.map((expression, n) => ({ name: `r${n}`, expression })) },
];
const paths = (...exprs) => [
  "druid_flatten",
  { fields: exprs.map((expr, n) => ({ type: "path", name: `r${n}`, expr })) },
];
const convert = (x) => ["amplitude_convert", { convertToAmplitudeFunc: { n: "n", x } }];
const LOWER = ["lowercase", "s"];

test.each([
  ["transforms", compute(...times(80, () => "lower(s)"))],
  ["arguments", compute(`array(${times(80, () => "lower(s)")})`)],
  ["nested arguments", compute(`${"greatest(lower(s), ".repeat(40)}s${")".repeat(40)}`)],
  ["members", compute(`json_object(${times(80, (n) => `'k${n}', lower(s)`)})`)],
  ["a lambda's objects", compute(`map(x -> json_object('k', lower(s)), array(${times(80, (n) => n)}))`)],
  ["flattened fields", paths(...times(80, () => "$.s"))],
  ["an Amplitude object", convert(Object.fromEntries(times(80, (n) => [`p${n}`, { v: LOWER }])))],
  ["an Amplitude array", convert(["array", ...times(80, () => LOWER)])],
  ["joined columns", ["join", { columns: times(80, () => "s"), output_column: "r" }]],
])("%s are weighed as they are made", (_, step) => {
  const script = `
    import { runPipeline } from "eventmill";
    const input = [{ n: 1, s: "A" }, { n: 2, s: "É".repeat(8e6) }, { n: 3, s: "B" }].map(JSON.stringify).join("\\n");
    const seen = [];
    const onReject = ({ code }) => seen.push(code);
    for await (const { n } of runPipeline(${JSON.stringify([["json_load"], step])}, input, { onReject })) seen.push(n);
    console.log(JSON.stringify(seen.sort()));`;
  const flags = ["--max-old-space-size=200", "--input-type=module", "-e", script];
  expect(JSON.parse(execFileSync(process.execPath, flags, { encoding: "utf8" }))).toEqual([1, 3, "record_too_large"]);
});

test("the names that Amplitude's flatten_dict makes are weighed as they are made", async () => {
  const input = `{"o":{"${"k".repeat(16_000)}":{${times(80_000, (n) => `"m${n}":0`)}}}}\n`;
  const { rejects } = await outcome([["json_load"], convert(["flatten_dict", ".", -1, "o"])], input);
  expect(rejects).toMatchObject([{ code: "record_too_large", message: expect.stringContaining("results") }]);
});

test("results that have been let go do not count", async () => {
  const sum = times(12, () => "strlen(lower(s))").join(" + ");
  const fold = `fold((x, total) -> total + strlen(s + s), array(${times(12, (n) => n)}), 0)`;
  const input = ndjson(times(2, (n) => ({ n, s: "X".repeat(8e6) })));
  const { events } = await outcome([["json_load"], compute(sum, fold)], input);
  expect(events.map(({ r0, r1 }) => [r0, r1])).toEqual(times(2, () => [96e6, 192e6]));
});

test("long text is weighed from its parts, to the same weight, without being read", () => {
  let text = 'é"\u0001x'.repeat(1 << 16);
  const byteLength = vi.spyOn(Buffer, "byteLength");
  for (let step = 0; step < 6; step++) text = concatenate(text, text, DEFAULT_LIMITS);
  const weight = weightOf(text, Infinity);
  const longestRead = Math.max(...byteLength.mock.calls.map(([read]) => read.length));
  byteLength.mockRestore();
  expect(longestRead).toBe(1 << 20);
  expect(weight).toBe(weightOf("", 0) + 3 * (Buffer.byteLength(JSON.stringify(text)) - 2));
});

const nested = (count) => `${'{"a":'.repeat(200)}[${"{},".repeat(count)}{"b":7}]${"}".repeat(200)}\n`;

test("deep scans find their values far down, and chained ones are bounded", async () => {
  const scan = (expr, count) => outcome([["json_load"], paths(expr), ["keep", { columns: ["r0"] }]], nested(count));
  expect((await scan("$..b", 3e5)).events).toEqual([{ r0: [7] }]);
  expect((await scan("$..a..b", 5e3)).events).toEqual([{ r0: times(200, () => 7) }]);
  expect((await scan("$..a..a..a..b", 5e3)).rejects).toMatchObject([{ code: "record_too_large" }]);
});
