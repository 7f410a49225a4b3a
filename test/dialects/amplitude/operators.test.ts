import { expect, test } from "vitest";
import { checkConfig, runPipeline } from "../../../api/index.ts";
import { allSpellings } from "../../../dialects/amplitude/runtime/signatures.ts";

const RECORD = `{"name": "Ana Díaz", "n": 7, "digits": "12", "price": 9.75, "whole": 5.0, "id": 9007199254740993,
  "yes": true, "word": "FALSE", "nil": null, "blank": "", "tags": ["a", "b"], "a.b": "flat", "$insert_id": "i1",
  "user": {"id": "u1", "geo": {"city": "Lima", "at": {"lat": 1}}, "none": {}}, "json": "{\\"k\\": 5.0}"}`;

const is = (value) => ["value", value];
const NO_VALUE = undefined;

async function convert(func, record = RECORD) {
  const reports = { rejects: [], warnings: [] };
  const config = [["json_load"], ["amplitude_convert", { convertToAmplitudeFunc: func }]];
  const run = runPipeline([...config, ["omit", { columns: ["__ia__unique__token__"] }]], record.replaceAll("\n", ""), {
    onReject: (reject) => void reports.rejects.push(reject),
    onWarning: (warning) => reports.warnings.push(warning),
  });
  let line: string | undefined;
  for await (line of run.lines());
  return { line, ...reports };
}

/** Each result is JSON text, so that 5.0 and long integers are checked exactly. */
const RESULTS = [
  ["name", '"Ana Díaz"'],
  ["$insert_id", '"i1"'],
  ["whole", "5.0"],
  ["nil", "null"],
  ["absent", NO_VALUE],
  ["constructor", NO_VALUE],
  ["a.b", '"flat"'],
  ["user.geo.city", '"Lima"'],
  [["path", "user", "geo", "city"], '"Lima"'],
  [["path", "tags", "1"], '"b"'],
  [["path", "tags", "2"], NO_VALUE],
  [["path", "tags", "length"], NO_VALUE],
  [["path", "nil", "name"], NO_VALUE],
  [["path", "absent", "name"], NO_VALUE],
  [["path", "user", ["any", "name", "id"]], '"u1"'],
  [["path", "user", { key: "id" }], '{"key":"u1"}'],
  [["path", "user", "geo", "at", ["path"]], '{"lat":1}'],
  [["path", ["path"], "n"], "7"],
  [["path", ["parse_json_element", "json"], "k"], "5.0"],
  [["any", "absent", "nil", "n"], "7"],
  [["any", "blank", "n"], '""'],
  [["any", "absent", "nil"], "null"],
  [["any", "absent"], NO_VALUE],
  [["any", ["iso_time_to_ms", "name"], is(0)], "0"],
  [["any", ["iso_time_to_ms", "name"], is(null)], "null"],
  [is(["lower", "name"]), '["lower","name"]'],
  [["dict", "a", "n", "b", "absent", "c", "nil"], '{"a":7,"c":null}'],
  [["dict", "__proto__", "n"], '{"__proto__":7}'],
  [{ a: { b: "n" } }, '{"a":{"b":7}}'],
  [["array", "n", "absent", "nil", ["round", "name"], "yes"], "[7,null,true]"],
  [["condition", "word", is(1), "yes", is(2), "yes", is(3)], "2"],
  [["cond", "nil", is(1)], NO_VALUE],
  [["ifelse", "yes", "n", ["round", "name"]], "7"],
  [["ifelse", ["eq", "blank", is("")], is(null), "blank"], "null"],
  [["sample_md5", ["int", 100], "name"], "true"],
  [["sample_md5", ["int", 0], "name"], "false"],
  [["sample_md5", ["int", 100], "absent"], "false"],
  // The MD5 of "a" starts 0cc175b9, which is 4.98% of the way through the range.
  [["array", ["sample_md5", is(4.9), is("a")], ["sample_md5", is("5"), is("a")]], "[false,true]"],
  [["iso_time_to_ms", is("2021-01-01T05:06:07")], "1609477567000"],
  [["iso_time_to_ms", is("2021-01-01 05:06:07.123999")], "1609477567123"],
  [["iso_time_to_ms", is("2021-01-01T07:06:07+02:00")], "1609477567000"],
  [["iso_time_to_ms", "blank"], NO_VALUE],
  [["ms_to_iso_time", is("1609477567000")], '"2021-01-01T05:06:07"'],
  [["ms_to_iso_time", is(-1)], '"1969-12-31T23:59:59.999"'],
  [["int96_time_to_ms", is("AP6qCz41AAAwhCUA")], "1562516140600"],
  [["int96_time_to_ms", is("2019-07-07T16:15:40.600000Z")], "1562516140600"],
  [["parse_time_to_ms", "M/d/yyyy H:mm:ss", is("1/1/2021 5:06:07")], "1609477567000"],
  [["parse_time_to_ms", "dd MMM yyyy hh:mm a XXX", is("01 Jan 2021 01:00 PM -05:00")], "1609524000000"],
  [["parse_time_to_ms", "yyyyMMdd", is(19700102)], "86400000"],
  [["parse_json_object", is("[9007199254740993]")], "[9007199254740993]"],
  [["parse_json_element", "tags"], '["a","b"]'],
  [["merge_dicts", { a: "n", b: "n" }, "absent", "nil", { b: "yes" }], '{"a":7,"b":true}'],
  [["flatten_dict", "_", ["int", 1], "user"], '{"id":"u1","geo_city":"Lima","geo_at":{"lat":1},"none":{}}'],
  [["flatten_dict", ".", ["int", -1], ["path", "user", "geo"]], '{"city":"Lima","at.lat":1}'],
  [["flatten_dict", ".", ["int", 0], ["path", "user", "geo"]], '{"city":"Lima","at":{"lat":1}}'],
  [["exclude_keys", "user", "geo", "none", "absent"], '{"id":"u1"}'],
  [["exclude_keys", "nil", "geo"], NO_VALUE],
  [["concat", "n", is("-"), "yes", "whole", "id", "tags"], '"7-true5.09007199254740993[\\"a\\",\\"b\\"]"'],
  [["concat", "n", "absent"], NO_VALUE],
  [["replace_with", "(\\p{Alpha}+) (?<last>.*+)", `\${last}, $1 \\$`, "name"], '"Díaz, Ana $"'],
  [["replce_with", "a", "", "name"], '"An Díz"'],
  [["replace_with", "a", "b", "tags"], NO_VALUE],
  [["split", ".", is("a.b..")], '["a","b","",""]'],
  [["split", ".", "price"], '["9","75"]'],
  [["lowercase", "name"], '"ana díaz"'],
  [["lower", "nil"], NO_VALUE],
  [
    ["array", ...["name", "tags", "user", "yes", "whole", "id", "nil", "absent"].map((name) => ["typeof", name])],
    '["string","list","dict","bool","number","number","null","null"]',
  ],
  [["bool", false], "false"],
  [["array", ["not", "word"], ["!", "yes"], ["not", "nil"], ["not", "absent"]], "[true,false,true,true]"],
  [["array", ["and", "yes", is("true")], ["&&", "yes", "nil"], ["and", "word", "name"]], "[true,false,false]"],
  [["array", ["or", "word", "yes"], ["||", "nil", "word"], ["or", "yes", "name"]], "[true,false,true]"],
  [["array", ["equals", "whole", is(5)], ["eq", "digits", is(12)], ["=", "absent", "nil"]], "[true,false,true]"],
  [["eq", "id", ["subtract", "id", ["int", 1]]], "false"],
  [["eq", { a: "whole", b: "tags" }, is({ b: ["a", "b"], a: 5 })], "true"],
  [["eq", { a: "nil" }, { b: "nil" }], "false"],
  [["array", ["contains", "Dí", "name"], ["is_substring", ".*", "name"]], "[true,false]"],
  [["array", ["contains", "b", "tags"], ["contains", "", "nil"]], "[true,false]"],
  [["array", ["round", "price"], ["round", is("2.5")], ["round", is(-2.5)], ["round", "nil"]], "[10,3,-2,0]"],
  [["add", "n", "digits", "nil", "absent", "blank", "whole"], "24"],
  [["+", "id", ["int", 2]], "9007199254740995"],
  [["addf", "price", is("0.25")], "10.0"],
  [["array", ["subtract", "n", "digits"], ["-", "nil", "n"]], "[-5,-7]"],
  [["array", ["multiply", "n", "digits", ["int", -1]], ["*", "price", ["int", 100]]], "[-84,900]"],
  [["array", ["divide", "digits", "n"], ["/", ["int", -7], ["int", 2]]], "[1,-3]"],
];

test.each(RESULTS)("%j gives %s", async (source, result) => {
  const { line, rejects } = await convert({ x: source });
  expect(rejects).toEqual([]);
  expect(line).toBe(result === NO_VALUE ? "{}" : `{"x":${result}}`);
});

test("the table has every operator and alias but the two clocks", () => {
  const used = new Set(RESULTS.flat(Infinity));
  expect(allSpellings().filter((spelling) => !used.has(spelling))).toEqual(["iso_time_now", "ms_time_now"]);
});

test("the clocks tell the time", async () => {
  const before = Date.now();
  const event = JSON.parse((await convert({ ms: ["ms_time_now"], iso: ["iso_time_now"] })).line);
  for (const time of [event.ms, Date.parse(`${event.iso}Z`)]) {
    expect(time).toBeGreaterThanOrEqual(before);
    expect(time).toBeLessThanOrEqual(Date.now());
  }
});

test("the whole record is a source, without the token", async () => {
  const { line } = await convert({ rest: ["exclude_keys", ["path"], "a"] }, '{"a": 1, "b": 2}');
  expect(line).toBe('{"rest":{"b":2}}');
});

test.each([
  [{ time: ["iso_time_to_ms", "name"] }, 'time: "iso_time_to_ms" needs an ISO time'],
  [{ time: ["any", "absent", ["ms_to_iso_time", "name"]] }, 'needs epoch milliseconds, but found "Ana Díaz"'],
  [{ time: ["parse_time_to_ms", "yyyy-MM-dd", is("2021-02-30")] }, "needs a time in the format yyyy-MM-dd"],
  [{ time: ["int96_time_to_ms", is("////////////////")] }, "needs a Parquet INT96"],
  [{ a: { b: ["/", "n", "nil"] } }, 'a.b: "/" cannot divide 7 by zero'],
  [{ a: ["*", "id", "id"] }, "past 64 bits"],
  [{ a: ["add", "name"] }, "needs a number"],
  [{ a: ["addf", is(1.7e308), is(1.7e308)] }, "too large"],
  [{ a: ["not", "n"] }, "needs true or false, but found 7"],
  [{ a: ["merge_dicts", "tags"] }, "needs an object"],
  [{ a: ["parse_json_element", "name"] }, 'cannot read "Ana Díaz": expected a value'],
  [["any", "n"], "must give an object, but gave 7"],
  [{ user_properties: is({ $set: {}, plan: 1 }) }, 'cannot stand beside the plain property "plan"'],
  [{ user_properties: { $add: "n" } }, '"$add" needs an object of properties'],
  [{ $skip_user_properties_sync: "n" }, "must be true or false"],
])("%j rejects the record", async (func, message) => {
  const { line, rejects } = await convert(func);
  expect(line).toBeUndefined();
  expect(rejects).toMatchObject([{ line: 1, step: "amplitude_convert", message: expect.stringContaining(message) }]);
});

test.each([
  [{ a: ["add", "price"] }, "fraction_dropped"],
  [{ a: ["array", ["round", "name"]] }, "item_skipped"],
  [{ a: ["lower", "tags"] }, "wrong_type"],
  [{ a: ["lower", "nmae"] }, "missing_column"],
  [{ a: ["flatten_dict", ".", ["int", 1], is({ "a.b": 1, a: { b: 2 } })] }, "name_collision"],
  [{ event_type: "name", user_id: "nil", device_id: "blank" }, "incomplete_event"],
])("%j warns", async (func, code) => {
  expect((await convert(func)).warnings).toMatchObject([{ code }]);
});

test("property operations pass through, and the sync flag becomes a boolean", async () => {
  const func = { user_properties: { $add: { visits: "n" }, $clearAll: is("-") }, $skip_user_properties_sync: "word" };
  expect(JSON.parse((await convert(func)).line)).toEqual({
    user_properties: { $add: { visits: 7 }, $clearAll: "-" },
    $skip_user_properties_sync: false,
  });
});

test("a runaway regex rejects its record, even inside any", async () => {
  const func = { a: ["any", ["replace_with", "(a+)+$", "", "text"], is("hidden")] };
  const rejects = [];
  const input = [{ text: `${"a".repeat(60)}!` }, { text: "baa" }];
  const options = { limits: { regexMs: 50 }, onReject: (reject) => void rejects.push(reject) };
  const events = await runPipeline([["amplitude_convert", { convertToAmplitudeFunc: func }]], input, options).toArray();
  expect(events).toMatchObject([{ a: "b" }]);
  expect(rejects).toMatchObject([{ code: "regex_timeout" }]);
});

test.each([
  [["lowercse", "a"], [0], 'Did you mean "lowercase"?'],
  [["toString", "a"], [0], "unknown operator"],
  [[1, 2], [], 'write ["value", [1,2]]'],
  [["ifelse", "a", "b"], [], 'write ["ifelse", SOURCE, SOURCE, SOURCE]'],
  [["dict", "a", "b", "c"], [], 'write ["dict", TEXT, SOURCE, …]'],
  [["split", ["value", ","], "a"], [1], "needs text here"],
  [["split", "", "a"], [1], "cannot be empty"],
  [["bool", "true"], [1], "takes true or false"],
  [["int", 1.5], [1], "takes an integer"],
  [["replace_with", "(", "", "a"], [1], ""],
  [["replace_with", "a", "$2", "a"], [2], "no group 2"],
  [["parse_time_to_ms", "yyyy-MM-ddTHH", "a"], [1], "single quotes"],
])("%j is a config error", async (source, path, message) => {
  const diagnostics = await checkConfig([["amplitude_convert", { convertToAmplitudeFunc: { x: source } }]]);
  expect(diagnostics).toMatchObject([
    { path: [0, 1, "convertToAmplitudeFunc", "x", ...path], message: expect.stringContaining(message) },
  ]);
});
