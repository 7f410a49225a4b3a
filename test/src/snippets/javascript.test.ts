import { expect, test, vi } from "vitest";
import { compile } from "../../../api/index.ts";
import { compileFunctionText } from "../../../src/snippets/javascript/compile.ts";
import { collect, markIf, snippet } from "./support.ts";

const language = "javascript";
const js = (code) => snippet(code, { language });
const run = (step, lines, options = {}) => collect(compile([["json_load"], step]), lines, options);
const SPELLED = '{"a":17.80,"b":5.0,"c":1e20,"d":[1.10,{"e":-0.0}],"f":1e999,"g":123456789012345678901234567890}';

test.each([
  [js("line.b = line.a * 2; delete line.a"), '{"a":2.5}', ['{"b":5}']],
  [js("line.id += 1n"), '{"id":9223372036854775807}', ['{"id":9223372036854775808}']],
  [js("line = structuredClone(line)"), SPELLED, [SPELLED]],
  [
    js("line.o.list.push(new Date(0))"),
    '{"o":{"p":5.0,"list":[]}}',
    ['{"o":{"p":5.0,"list":["1970-01-01T00:00:00.000Z"]}}'],
  ],
  [js("line.a = undefined // gone"), '{"a":1,"b":2}', ['{"b":2}']],
  [js("line = { z: 1 }; return; line = null"), '{"a":1}', ['{"z":1}']],
  [js("return { ...line, z: 1 }"), '{"a":1}', ['{"a":1,"z":1}']],
  [js("line.n = line.__proto__"), '{"__proto__":1}', ['{"__proto__":1,"n":1}']],
  [js("line = null"), "{}", []],
  [js("return null"), "{}", []],
  [markIf("line.n > 1;", { language }), '{"n":2}', ['{"n":2,"hit":"y"}']],
  [markIf("line.n-- > 5 // no", { language }), '{"n":2}', ['{"n":2}']],
])("%j", async (step, input, output) => {
  expect(await run(step, [input])).toMatchObject({ output, rejects: [] });
});

test.each([
  ["line.half = 1;\nline.a.b", "snippet_error", "(line 2 of the code: line.a.b })"],
  ["throw 'text'", "snippet_error", "the code threw 'text'"],
  ["stray = 1", "snippet_error", "ReferenceError: stray is not defined"],
  ["const f = () => f(); f()", "snippet_error", "RangeError"],
  ["line.x = NaN", "snippet_result", 'column "x" is not JSON'],
  ["line.x = new Map()", "snippet_result", "a Map is not a JSON value"],
  ["line.x = line", "snippet_result", "circular"],
  ["line = [line]", "snippet_result", "line is of type Array"],
  ["return Promise.reject(new Error())", "snippet_result", "must be synchronous"],
  ["line.x = 'é'.repeat(6000)", "record_too_large", "limits.recordBytes"],
  ["for (;;) try { for (;;); } catch {}", "snippet_timeout", "200 ms"],
])("%j rejects one record", async (code, expectedCode, message) => {
  const input = ['{"n":1}', '{"bad":1}', '{"n":2}'];
  const limits = { snippetMs: 200, recordBytes: 10_000 };
  expect(await run(js(`if (line.bad) { ${code} }`), input, { limits })).toMatchObject({
    output: [input[0], input[2]],
    rejects: [{ line: 2, code: expectedCode, message: expect.stringContaining(message) }],
  });
});

test.each([
  [js("let a = 1;\nlet b = ;"), "(line 2 of the code: let b = ;)"],
  [js("const line = {}"), "already been declared"],
  [js("}); (function () {"), "SyntaxError"],
  [markIf("if (line.a) {}", { language }), "SyntaxError"],
  [snippet("1", { language, import_list: ["re"] }), "import_list is for Python only"],
])("%j is a config error at once", (step, message) => {
  expect(() => compile([["json_load"], step])).toThrow(message);
});

test("console.log goes to standard error", async () => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  await run(js("console.log('n is', line.n)"), ['{"n":1}', '{"n":2}']);
  const written = write.mock.calls.join("");
  write.mockRestore();
  expect(written).toBe("n is 1\nn is 2\n");
});

test("a whole function's undeclared variables stay out of the host", () => {
  expect(compileFunctionText("function(x) { stray = x; return stray > 1 };")(2)).toBe(true);
  expect("stray" in globalThis).toBe(false);
  expect(() => compileFunctionText("1 + 1")).toThrow("expected a function");
});
