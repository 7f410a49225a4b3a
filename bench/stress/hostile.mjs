// Records that are small, or within limits.recordBytes, and would cost far more than their size.
// Each has the steps that follow json_load, the hostile lines, and the code that rejects each, if any does.
import { range } from "./inputs.mjs";

const MB = 1_000_000;
const list = (item, count) => `[${`${item},`.repeat(count - 1)}${item}]`;
const members = (count) => range(count).map((n) => `"${n.toString(36)}_":0`);
const wide = (keyLength, count) => `{"${"k".repeat(keyLength)}":{${members(count)}}}`;
const small = (count) => range(count).map((n) => `{"id":${n},"s":"x"}`);
const times = (count, step) => range(count).map(step);
const compute = (expression) => [["druid_transform", { transforms: [{ type: "expression", name: "r", expression }] }]];
const doubling = (count) => times(count, () => ["join", { columns: ["s", "s"], output_column: "s" }]);
const copies = (count) => times(count, (n) => ["deep_copy", { column: "s", new_name: `copy ${n}` }]);
const text = (content) => [JSON.stringify({ s: content })];
const TOO_LARGE = "record_too_large";
const FLATTEN = [["flatten_dict"]];
const PAIRS = [["key_value_parse", { column: "s" }]];
const REDACT = [["redact"]];
const AGENT = [["user_agent_parse", { column: "s" }]];
const sql = (expression) => [["set", { column: "r", expression }]];
const derived = (body) => [["derived_column", { code: `long r() { ${body} }` }]];
const filled = (unit) => text(unit.repeat(Math.floor((15 * MB) / JSON.stringify(unit).slice(1, -1).length)));
/** A case for each text that is repeated to fill a record. */
const filledWith = (name, steps, units, code) =>
  Object.fromEntries(
    units.map((unit) => [`${name}, 15 MB of ${JSON.stringify(unit)}`, { steps, lines: () => filled(unit), code }]),
  );
const HASH = [["hash", { column: "s" }]];

export const hostile = {
  "flatten, long key": { steps: FLATTEN, lines: () => [wide(16_000, 80_000)], code: TOO_LARGE },
  "flatten, key too long to hash": { steps: FLATTEN, lines: () => [wide(20_000, 3000)], code: TOO_LARGE },
  "flatten, many long keys": { steps: FLATTEN, lines: () => range(40).map((n) => wide(10_000 + n, 1500)) },
  "flatten, a million members": { steps: FLATTEN, lines: () => [wide(1, MB)], code: TOO_LARGE },
  "200 records through repeat": { steps: compute("repeat(s, 15000000)"), lines: () => small(200) },
  "200 records through lpad": { steps: compute("upper(lpad(s, 15000000, 'y'))"), lines: () => small(200) },
  "20 records doubled 28 times": { steps: doubling(28), lines: () => small(20), code: TOO_LARGE },
  "20 records doubled 25 times": { steps: doubling(25), lines: () => small(20) },
  "100 copies of a long column": { steps: copies(100), lines: () => text("x".repeat(15 * MB)), code: TOO_LARGE },
  "3 copies of a long column": { steps: copies(3), lines: () => text("x".repeat(15 * MB)) },
  "60 changes of a long column": {
    steps: times(30, () => compute("upper(concat(s, r))")).flatMap(([step]) => [
      step,
      ["lowercase_value", { column: "s" }],
    ]),
    lines: () => text("X".repeat(15 * MB)),
  },
  "cast, 8 million digits": { steps: [["cast", { columns: { s: "int" } }]], lines: () => text("7".repeat(8 * MB)) },
  "gt, 8 million digits": {
    steps: [["if_then_otherwise", { condition: ["gt", { column: "s", value: 5 }], then: HASH }]],
    lines: () => [`{"s":${"7".repeat(8 * MB)}}`],
  },
  "multiply, 8 million digits": {
    steps: [["multiply", { column: "s", multiplier: 2 }]],
    lines: () => text("7".repeat(8 * MB)),
  },
  "split_array, a million items": {
    steps: [["split_array", { column: "s" }]],
    lines: () => [`{"s":${list(0, MB)}}`],
    code: TOO_LARGE,
  },
  "hash, 5 million objects": { steps: HASH, lines: () => [`{"s":${list("{}", 5 * MB)}}`], code: TOO_LARGE },
  "hash, 2 million objects": { steps: HASH, lines: () => [`{"s":${list("{}", 2 * MB)}}`] },
  "hash, 8 million numbers": { steps: HASH, lines: () => [`{"s":${list(0, 8 * MB)}}`] },
  "hash, 4 million floats": { steps: HASH, lines: () => [`{"s":${list("1.0", 4 * MB)}}`] },
  "hash, keys that are indexes": { steps: HASH, lines: () => [`{"s":${list('{"999":0.5}', 200_000)}}`] },
  "objects, 5 million arrays": { lines: () => [`{"s":${list("[]", 5 * MB)}}`], code: TOO_LARGE, asObjects: true },
  "objects, 8 million numbers": { lines: () => [`{"s":${list(0, 8 * MB)}}`], asObjects: true },
  "objects, 600,000 items": { lines: () => [`{"s":${list('{"id":12345,"name":"ab"}', 600_000)}}`], asObjects: true },
  "NaN among 5 million objects": { lines: () => [`{"s":[NaN,${list("{}", 5 * MB)}]}`], code: TOO_LARGE },
  "json_load_column, 5 million objects": {
    steps: [["json_load_column", { column: "s" }]],
    lines: () => text(list("{}", 5 * MB)),
    code: TOO_LARGE,
  },
  "convert_to_array, 16 million items": {
    steps: [["convert_to_array", { column: "s", separator: "," }]],
    lines: () => text(",".repeat(16 * MB)),
    code: TOO_LARGE,
  },
  "regex_replace, long replacement": {
    steps: [["regex_replace", { column: "s", regex: "x", repl_string: "y".repeat(1000) }]],
    lines: () => text("x".repeat(400_000)),
    code: TOO_LARGE,
  },
  "replace, by the text itself": {
    steps: compute("replace(s, 'x', s)"),
    lines: () => text("x".repeat(20_000)),
    code: TOO_LARGE,
  },
  "format, wide fields": {
    steps: compute("format(s, 1)"),
    lines: () => text("%1$9999d".repeat(50_000)),
    code: TOO_LARGE,
  },
  "array_to_string, long separator": {
    steps: compute("array_to_string(a, s)"),
    lines: () => [`{"s":"${"x".repeat(20_000)}","a":${list(0, 20_000)}}`],
    code: TOO_LARGE,
  },
  "array_overlap, long arrays": {
    steps: compute("array_overlap(a, b)"),
    lines: () => [JSON.stringify({ a: range(200_000), b: range(200_000).map((n) => -1 - n) })],
  },
  "shred_array, nulls": {
    steps: [["shred_array", { column: "s" }]],
    lines: () => [`{"s":[${members(100_000).map((member) => `{${member}}`)}]}`],
    code: TOO_LARGE,
  },
  "shred_array, 2 million objects": {
    steps: [["shred_array", { column: "s" }]],
    lines: () => [`{"s":${list('{"a":0}', 2 * MB)}}`],
  },
  "name_value_extract, 700,000 names": {
    steps: [["name_value_extract", { column: "s", name_field: "k", value_field: "v" }]],
    lines: () => [`{"s":[${range(700_000).map((n) => `{"k":"n${n}","v":1}`)}]}`],
  },
  "query, 2 million names": {
    steps: [["url_query_string_parse", { column: "s" }]],
    lines: () =>
      text(
        range(2 * MB)
          .map((n) => `_${n.toString(36)}`)
          .join("&"),
      ),
    code: TOO_LARGE,
  },
  "query, 16 million spaces": {
    steps: [["url_query_string_parse", { column: "s" }]],
    lines: () => text(`q=${"+".repeat(16 * MB)}`),
  },
  "remove_punctuation, 8 million marks": {
    steps: [["remove_punctuation", { column: "s" }]],
    lines: () => text("a!".repeat(8 * MB)),
  },
  "1.5 million columns": { lines: () => [`{${members(1.5 * MB)}}`], code: TOO_LARGE },
  ...filledWith("pairs", PAIRS, ["a=1 ", "a "], TOO_LARGE),
  ...filledWith("pairs", PAIRS, ["=", " ", 'a="\\n']),
  ...filledWith("pairs by ;", [["key_value_parse", { column: "s", separator: ";" }]], [";", " "]),
  "pairs, 5 million escapes": { steps: PAIRS, lines: () => text(`a="${"\\n".repeat(5 * MB)}"`) },
  ...filledWith("redact", REDACT, ["a", "a@", "a.", "a@b.co ", "4", "4 ", "1.", "1:", "::1 ", "%40", "+", "%31"]),
  "redact, 3 million texts": { steps: REDACT, lines: () => [`{"s":${list('"ab"', 3 * MB)}}`] },
  "redact, 7 million matches": {
    steps: [["redact", { regex: "x" }]],
    lines: () => filled("x "),
    code: TOO_LARGE,
  },
  ...filledWith("user agent", AGENT, ["Mozilla/5.0 (Linux; Android ", " ", "; Build/"]),
  "user agent, 1,000 long ones": {
    steps: AGENT,
    lines: () => range(1000).flatMap((n) => text(`${n} ${"Mozilla/5.0 (Linux; Android; bot Build/ ".repeat(50)}`)),
  },
  "path, 7 million items": {
    steps: [["multiply", { column: ["s", "*"], multiplier: 2 }]],
    lines: () => [`{"s":${list(1, 7 * MB)}}`],
  },
  "path, keep of 2 million objects": {
    steps: [["keep", { columns: [["s", "*", "a"]] }]],
    lines: () => [`{"s":${list("{}", 2 * MB)}}`],
  },
  "path, omit of a million repeated keys": {
    steps: [["omit", { columns: [["s", "a"]] }]],
    lines: () => [`{"s":{${'"a":0,'.repeat(MB)}"b":0}}`],
  },
  "path, 250 deep around a long text": {
    steps: [["hash", { column: ["s", ...Array(250).fill("*")] }]],
    lines: () => [`{"s":${"[".repeat(250)}"${"x".repeat(15 * MB)}"${"]".repeat(250)}}`],
  },
  "path, 3 million hashes": {
    steps: [["hash", { column: ["s", "*"] }]],
    lines: () => [`{"s":${list(1, 3 * MB)}}`],
  },
  "SQL, LIKE with many wildcards": { steps: sql("s LIKE '%a%a%a%a%a_a%b'"), lines: () => filled("a") },
  "SQL, TRIM by a long text": {
    steps: sql("BTRIM(s, t)"),
    lines: () => [JSON.stringify({ s: "a".repeat(MB), t: `${"b".repeat(MB)}a` })],
  },
  "SQL, REVERSE of a long text": { steps: sql("REVERSE(s)"), lines: () => filled("ab") },
  "SQL, paths under a long key": {
    steps: sql("JSON_PATHS(s)"),
    lines: () => [`{"s":${wide(16_000, 80_000)}}`],
    code: TOO_LARGE,
  },
  "SQL, a slice past the end": {
    steps: sql("ARRAY_SLICE(a, 0, e)"),
    lines: () => ['{"a":[1],"e":2000000000}'],
    code: "expression_failed",
  },
  "SQL, squares of a long integer": { steps: sql("s * s * s * s"), lines: () => [`{"s":${"7".repeat(4 * MB)}}`] },
  "SQL, rounding to a billion digits": {
    steps: sql("ROUND(a, e) + TRUNC(a, -e) + ROUND(7, -e)"),
    lines: () => ['{"a":1.5,"e":1000000000}'],
  },
  "SQL, every combination of lists": {
    steps: [["set", { column: "r", expression: "a || b || c", multi_value: ["a", "b", "c"] }]],
    lines: () => [JSON.stringify({ a: range(2000), b: range(2000), c: range(2000) })],
    code: TOO_LARGE,
  },
  "derived, an endless loop": {
    steps: derived("while (s > 0) {} return 0;"),
    lines: () => ['{"s":1}'],
    code: "snippet_timeout",
  },
  "derived, a set of a million": {
    steps: derived("long sum = 0; for (long i = 0; i < set_size(s); i++) sum += get_item(s, i); return sum;"),
    lines: () => [`{"s":${list(1, MB)}}`],
  },
  "derived, a huge power": { steps: derived("return s ^^ s << s;"), lines: () => ['{"s":9223372036854775807}'] },
  "derived, 8 million digits": { steps: derived("return s + 1;"), lines: () => text("7".repeat(8 * MB)) },
};
