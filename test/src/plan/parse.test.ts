import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseConfig } from "../../../api/parse-config.ts";
import { ConfigError } from "../../../src/lib/errors.ts";
import { parseLiteral } from "../../../src/plan/text/literal.ts";
import { locate } from "../../../src/plan/text/locate.ts";

const raw = String.raw;

function problemIn(text) {
  try {
    parseConfig(text);
  } catch (error) {
    expect(error).toBeInstanceOf(ConfigError);
    return error.diagnostics[0];
  }
  throw new Error("it parsed");
}

describe("literals", () => {
  test.each([
    ["[True, False, None, true, false, null,]", [true, false, null, true, false, null]],
    ["\ufeff# note\n[1, # one\r\n\u00a02]", [1, 2]],
    ["[(1), (1,), (), (1, 2)]", [1, [1], [], [1, 2]]],
    [
      "[0x_ff, 0o17, 0b11, 1_000, 10L, -0, +3, 1., .5, -1e-3, 1_0.2_5]",
      [255, 15, 3, 1000, 10, 0, 3, 1, 0.5, -0.001, 10.25],
    ],
    ["[9007199254740991, 9007199254740993, -9007199254740993]", [2 ** 53 - 1, 2n ** 53n + 1n, -(2n ** 53n) - 1n]],
    ["{1: 'a', 5.0: 'b', True: 'c', 'k': 1, 'k': 2}", { 1: "a", "5.0": "b", True: "c", k: 2 }],
    [raw`'\d\.\/\8 \a\b\f\n\r\t\v\\\'\"'`, "\\d\\.\\/\\8 \x07\b\f\n\r\t\v\\'\""],
    [raw`'\0\1\101\1019\x41\u00e9\U0001F600'`, "\0\x01AA9Aé😀"],
    [raw`[r'\n\'', R"\u12", u'\n', ur'\d', b'x']`, ["\\n\\'", "\\u12", "\n", "\\d", "x"]],
    ["'a\\\nb\\\r\nc'", "abc"],
    ["'''a\r\n'b'\r\"c\"'''", "a\n'b'\n\"c\""],
    ['r"""a\\\r\nb"""', "a\\\nb"],
    ["('a' # joined\n \"b\")", "ab"],
    ["['', '#']", ["", "#"]],
    [raw`["\/", "\ud83d\ude00", ""]`, ["/", "😀", ""]],
    [raw`["\/",]`, ["\\/"]],
  ])("%j", (text, value) => expect(parseLiteral(text)).toStrictEqual(value));

  test("__proto__ is an ordinary key", () => {
    const parsed = parseLiteral("{'__proto__': {'polluted': 1}}");
    expect(Object.keys(parsed)).toEqual(["__proto__"]);
    expect(Object.getPrototypeOf(parsed)).toBe(Object.prototype);
  });
});

describe("syntax errors", () => {
  test.each([
    ["", "1:1", "expected a value but found the end"],
    ['[["a"]\n ["b"]]', "2:2", "Is a comma missing"],
    ['[["a", {"b": 1]]', "1:15", 'expected "," or "}"'],
    ['[\r\n["a"],\r\n', "1:1", 'no closing "]"'],
    ['[["a]\n]', "1:3", 'no closing "'],
    ["['''a", "1:2", "no closing '''"],
    ["['a\\", "1:2", "no closing '"],
    ["[[“a”]]", "1:3", "straight quotes"],
    ["[// note\n]", "1:2", 'starts with "#"'],
    ['[["a", {column: 1}]]', "1:9", 'quotes ("column")'],
    ["[__import__('os')]", "1:2", "nothing is evaluated"],
    ["[constructor]", "1:2", "is not a value"],
    ['["a"],\n["b"]', "1:6", "one outer list"],
    ['["😀", 007]', "1:7", "007 is not a number"],
    ["[1e999]", "1:2", "too large"],
    [raw`['C:\users']`, "1:5", "needs 4 hex digits"],
    [raw`['\U00110000']`, "1:3", "not a Unicode character"],
    [raw`['\N{DASH}']`, "1:3", "not supported"],
    ["[{[1]: 2}]", "1:3", "a key must be"],
    ["[1,,2]", "1:4", "expected a value"],
    ["[".repeat(100_000), "1:257", "256 deep"],
  ])("%#: %.20s", (text, place, message) => {
    const problem = problemIn(text);
    expect(`${problem.line}:${problem.column}`).toBe(place);
    expect(problem.message).toContain(message);
  });
});

describe("pipeline files", () => {
  test("the one list of steps is the config, with its places", () => {
    const config = parseConfig('{"table": {}, "ingest": [{"name": "x"},\n{"data_transformations": [["decode"]]}]}');
    expect(config).toEqual([["decode"]]);
    expect(locate(config, [0, 0])).toMatchObject({ line: 2, column: 28 });
  });

  test.each([
    [
      '{"ingest": [{"name": "a", "data_transformations": []}, {"data_transformations": []}]}',
      '(ingest[0] "a", ingest[1])',
    ],
    ['{"ingest": [{"data_transformations": "x"}]}', "must be a list"],
    ['{"steps": []}', "a config is a list of steps"],
    ["5", "a config is a list of steps"],
  ])("%s is refused", (text, message) => expect(problemIn(text).message).toContain(message));
});

describe("places", () => {
  const guide = () => parseConfig(readFileSync("examples/guide/config", "utf8"));

  test("the guide's config keeps its regex", () => {
    expect(guide()[6][1].regex).toBe(raw`(?:(\d*)/([a-z]*)|.*)`);
  });

  test("a key is underlined", () => {
    expect(locate(guide(), [4, 1, "column"], "key")).toEqual({
      line: 6,
      column: 13,
      frame: '  6 | ["rename", {"column": "client_timestamp", "new_name": "timestamp"}],\n    |             ^^^^^^^^',
    });
  });

  test.each([
    [[4, 1, "column"], 6, 23],
    [[4, 1, "missing"], 6, 12],
    [[0, 1, "missing"], 2, 1],
    [[6, 1, "output_columns", 1], 8, 79],
    [[], 1, 1],
  ])("%j", (path, line, column) => expect(locate(guide(), path)).toMatchObject({ line, column }));

  test("steps keep their places in another list, and other values have none", () => {
    const config = [["head"], ...guide()];
    expect(locate(config, [5, 0])).toMatchObject({ line: 6, column: 2 });
    expect(locate(config, [0, 0])).toBeUndefined();
  });

  test("a long line is cut around the place", () => {
    const config = parseConfig(JSON.stringify([...Array(200).fill(["decode"]), ["here"], ...Array(200).fill(["x"])]));
    const [shown, underline] = locate(config, [200, 0]).frame.split("\n");
    expect(shown.length).toBeLessThan(160);
    expect(shown.slice(underline.indexOf("^"), underline.length)).toBe('"here"');
  });
});
