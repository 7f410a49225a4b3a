import { describe, expect, test } from "vitest";
import { checkConfig, runPipeline } from "../../../api/index.ts";
import { outcome } from "../../support/run.ts";

const configOf = (code, more = {}) => [["json_load"], ["derived_column", { code, ...more }]];

/** The result as it is written, and the codes of any warnings. */
async function derive(code, event = "{}") {
  const warnings = [];
  const onWarning = (warning) => warning.code !== "missing_column" && warnings.push(warning.code);
  const run = runPipeline(configOf(code), event, { onWarning, allowCode: false });
  for await (const line of run.lines()) return [/"f":(.*?)(?:,"__ia|}$)/.exec(line)[1], ...warnings].join(" ");
}

test.each([
  ["long", "2 + 3 * 4 - 10 / 4", "{}", "12"],
  ["long", "1 << 2 + 1 | 1 ^ 3 & 2", "{}", "11"],
  ["long", "-2 ^^ 2 + 2 ^^ 3 ^^ 2", "{}", "508"],
  ["long", "a ^^ long.max", '{"a":-1}', "-1"],
  ["long", "a ^^ -1", '{"a":2}', "0"],
  ["long", "~a + 0xFF + 0b11 + 1_000", '{"a":5}', "1252"],
  ["long", "a + 1", '{"a":9007199254740992}', "9007199254740993"],
  ["long", "a + 1", '{"a":9223372036854775807}', "-9223372036854775808"],
  ["long", "long.min / a", '{"a":-1}', "-9223372036854775808"],
  ["long", "a >>> 60", '{"a":-1}', "15"],
  ["long", "cast(int) a >>> 28", '{"a":-1}', "15"],
  ["long", "1 << a", '{"a":33}', "2"],
  ["long", "cast(ulong) a % 10", '{"a":-1}', "5"],
  ["long", "cast(ulong) 10 % a", '{"a":-3}', "10"],
  ["long", "cast(ulong) 1 > a", '{"a":-1}', "0"],
  ["long", "cast(ubyte) a", '{"a":257}', "1"],
  ["long", "cast(long) a", '{"a":-2.9}', "-2"],
  ["long", "a + b", '{"a":true,"b":"12"}', "13"],
  ["long", "a + 1", '{"a":"9007199254740993"}', "9007199254740994"],
  ["double", "a / 2", '{"a":7}', "3.0"],
  ["double", "a / 2", '{"a":7.0}', "3.5"],
  ["double", "a / 2", '{"a":"7.0"}', "3.5"],
  ["double", 'getd("a", 0) / 2', '{"a":7}', "3.5"],
  ["double", "(a ? 7 : 1.5) / 2", '{"a":1}', "3.5"],
  ["double", "a % 2 + .5e1", '{"a":-5.5}', "3.5"],
  ["long", "a == b", '{"a":2,"b":2.0}', "1"],
  ["long", 'a == "x" && b != string_id("x")', '{"a":"x","b":"y"}', "1"],
  ["long", "a && 1 / b", '{"a":0,"b":0}', "0"],
  ["long", "a || 1 / b", '{"a":2,"b":0}', "1"],
  ["static_string", "a", '{"a":"x"}', '"x"'],
  ["static_string", 'a ? "\\u00e9\\n" : NULL', '{"a":1}', '"é\\n"'],
  ["long", 'c("__proto__") + constructor', '{"__proto__":1,"constructor":2}', "3"],
  ["long", 'match_string(a, "b")', '{"a":"abc"}', "0"],
  ["long", 'match_string(a, "\\d+")', '{"a":503}', "1"],
  ["long", 'set_size(a) + set_match_string(a, "x")', '{"a":"x"}', "2"],

  ["long", "a * 0", "{}", "null"],
  ["long", "(a < 0) + (a < long.min) + (a > 0) + (a == 0) + !a", "{}", "3"],
  ["long", "a != NULL", '{"a":[]}', "1"],
  ["long", 'match_string(a, ".*")', "{}", "0"],
  ["long", "get_item(a, 1)", '{"a":[5]}', "null"],
  ["long", "get_item(a, -1)", '{"a":[5]}', "null"],

  ["long", "1 / a", '{"a":0}', "null zero_divisor"],
  ["double", "1.0 / a", '{"a":0}', "null not_finite"],
  ["long", "a", '{"a":1e30}', "null not_finite"],
  ["long", "a", '{"a":2.5}', "2 fraction_dropped"],
  ["long", 'get("a", 4)', '{"a":"n/a"}', "4 not_a_number"],
  ["long", "a", '{"a":{"b":1}}', "null wrong_type"],
  ["long", "a", '{"a":[1]}', "null wrong_type"],
  ["long", "a % 5", '{"a":18446744073709551615}', "null wrong_type"],
  ["long", "a % 5", '{"a":"18446744073709551615"}', "null wrong_type"],
  ["long", "a & 1", '{"a":1.5}', "null wrong_type"],
  ["long", "a < 0", '{"a":"-5"}', "0 wrong_type"],
  ["long", 'match_string(a, ".*")', '{"a":["x"]}', "0 wrong_type"],
  ["static_string", "a", '{"a":1}', "null wrong_type"],
])("%s: %s on %s is %s", async (type, expression, event, expected) => {
  expect(await derive(`${type} f() { return ${expression}; }`, event)).toBe(expected);
});

test.each([
  ["long n; foreach (i; 1 .. a) { if (i == 2) continue; n += i; } return n;", '{"a":5}', "8"],
  ["long n; foreach (item; a) { if (item > 5) break; n += item; } return n;", '{"a":[1,2,9,3]}', "3"],
  ["long n; for (int i = 0, j = 9; i < j; i++, j--) n++; return n;", "{}", "5"],
  ["long n = a; while (true) if (n-- == 0) return n;", '{"a":3}', "-1"],
  ["long n; for (;;) { switch (++n) { case 1: continue; default: break; } return n; }", "{}", "2"],
  ["switch (a) { case 1: .. case 3: return 1; case 4, 5: return 2; default: return 3; }", '{"a":3}', "1"],
  ['switch (a) { case "x": return 1; case "y": return 2; } return 3;', '{"a":"y"}', "2"],
  ["enum BIG = 2 * 5; switch (a) { case BIG: return 1; default: return 0; }", '{"a":10}', "1"],
  ["long a = a + 1; { long b = 5; a += b; } return a + b;", '{"a":1,"b":10}', "17"],
  ["auto x = a; long n = 5; n *= 1.5; return x * 2 + n;", '{"a":1.5}', "10"],
  ["long n; foreach (item; a) n += item; return n;", '{"a":["x","y"]}', "null not_a_number"],
])("%s on %s gives %s", async (body, event, expected) => {
  expect(await derive(`long f() pure @safe { ${body} }`, event)).toBe(expected);
});

describe("a mistake is a config error", () => {
  test.each([
    ["", "expected a type"],
    ["long f(long a) { return a; }", "takes no arguments"],
    ["long f() { return 1; } long g() { return 2; }", "must be one function"],
    ["long f() { return 1;", 'expected "}", but the code ends'],
    ["long f() { if (a) return 1; }", "without a return"],
    ["long f() { while (true) { if (a) break; } }", "without a return"],
    ["long f() { switch (a) { case 1: return 1; } }", "without a return"],
    ["long f() { return 1.5; }", "write cast(long)"],
    ['long f() { return "a"; }', "this is text"],
    ["static_string f() { return 1; }", "this is a number"],
    ['long f() { return "a" == 1; }', "text is compared with a number"],
    ["long f() { total = 1; return 1; }", "declare it first"],
    ["long f() { const n = 1; n++; return n; }", "only a variable"],
    ["long f() { long n; long n; return n; }", "declared twice"],
    ["long f() { float n; return 1; }", "expected a type"],
    ["long f() { break; }", "not inside a loop"],
    ["long f() { switch (a) { case b: return 1; default: return 0; } }", "must be a constant"],
    ["long f() { switch (a) { case 1, 1: return 1; default: return 0; } }", "has this case already"],
    ["long f() { return 1 < a < 3; }", "cannot be chained"],
    ["long f() { return (long) a; }", "cast(long)"],
    ["long f() { return a.b; }", 'c("a.b")'],
    ["long f() { return 1 / 0; }", "divides by zero"],
    ["long f() { return 010; }", "cannot read the number"],
    ["long f() { return 99999999999999999999; }", "64 bits"],
    ["long f() { return set_sise(a); }", 'Did you mean "set_size"?'],
    ['long f() { return get("a"); }', 'write get("name", default)'],
    ['long f() { return set_size("a"); }', "expected a set column"],
    ["long f() { return match_string(a, b); }", "text in double quotes"],
    ['long f() { return match_string(a, "("); }', "is never closed"],
    ["long f() { /+ /+ +/ return 1; }", "never closed"],
    [`long f() { return ${"(".repeat(9999)}1; }`, "500 deep"],
    [`long f() { return a${" + a".repeat(9999)}; }`, "500 deep"],
    [`long f() { return ${"(".repeat(100)}a${`${" + a".repeat(300)})`.repeat(100)}; }`, "500 deep"],
    [`long f() ${"{".repeat(9999)}`, "500 deep"],
  ])("%#", async (code, message) => {
    expect(await checkConfig(configOf(code))).toMatchObject([
      { code: "bad_code", message: expect.stringContaining(message) },
    ]);
  });

  test("which is shown in its line", async () => {
    const [{ message }] = await checkConfig(configOf("long f() {\n  return a +;\n}"));
    expect(message).toContain(
      'in line 2 of "code": expected a value, but found ";"\n  2 |   return a +;\n    |             ^',
    );
  });
});

test("check warns of a constant product that wraps", async () => {
  const codes = async (first) =>
    (await checkConfig(configOf(`long f() { return ${first}*60*60*24*365; }`))).map(({ code }) => code);
  expect([await codes("1000"), await codes("1000L")]).toEqual([["int_overflow"], []]);
});

test.each([
  ["long f() { while (a == 0) {} return a; }", "snippet_timeout"],
  [`long f() { return match_string(a ? "" : "${"x".repeat(60)}", "(x+x+)+y"); }`, "regex_timeout"],
])("a limit costs only its own event: %s", async (code, rejectCode) => {
  const limits = { snippetMs: 50, regexMs: 50 };
  const { items, rejects } = await outcome(configOf(code), '{"a":0}\n{"a":1}', { limits });
  expect([items.map(({ a }) => a), rejects.map(({ code }) => code)]).toEqual([[1], [rejectCode]]);
});

test("work on a long text counts toward the time limit, without any loop", async () => {
  const config = configOf(`long f() { long n; ${"n = a + 1; ".repeat(3000)} return n; }`);
  const { rejects } = await outcome(config, `{"a":"${"1".repeat(1_000_000)}"}`, { limits: { snippetMs: 20 } });
  expect(rejects.map(({ code }) => code)).toEqual(["snippet_timeout"]);
});

test("the output may be a path, and a column that no event has is reported", async () => {
  const config = configOf('long f() { return get("cuont", 0); }', { output_column: ["made", "n"] });
  const { items, warnings } = await outcome(config, '{"a":1}');
  expect(items).toMatchObject([{ made: { n: 0 } }]);
  expect(warnings).toMatchObject([{ code: "missing_column" }]);
});
