import { describe, expect, test } from "vitest";
import { compile, runPipeline, TOKEN } from "../../api/index.ts";

async function run(config, lines, limits) {
  const rejects = [];
  const warnings = [];
  const onReject = ({ code, line }) => void rejects.push([line, code]);
  const onWarning = ({ code }) => void warnings.push(code);
  const items = await runPipeline(config, `${lines.join("\n")}\n`, { onReject, onWarning, limits }).toArray();
  for (const item of items) delete item[TOKEN];
  return { items, rejects, warnings };
}

const runEvents = (step, events, limits) =>
  run(
    [["json_load"], step],
    events.map((event) => JSON.stringify(event)),
    limits,
  );

const labelIf = (name, pattern) => [
  "if_then_otherwise",
  { condition: [name, { column: "s", pattern }], then: [["add_label", { column: "hit", label: "y" }]] },
];

const extract = { column: "s", regex: "(\\d+)(px)?", output_columns: ["n", "unit"] };
const replace = { column: "s", regex: "\\d", repl_string: "#", output_column: "t" };

test.each([
  [["regex_extract", extract], "12", { n: "12", unit: null }, []],
  [["regex_extract", extract], "12px wide", {}, ["no_match"]],
  [["regex_extract", extract], 12, {}, ["wrong_type"]],
  [["regex_extract", extract], null, {}, []],
  [["regex_replace", replace], "a1b2", { t: "a#b#" }, []],
  [["regex_replace", replace], "ab", { t: "ab" }, []],
  [["regex_array_extract", extract], ["1px", null, "2"], { n: ["1", null, "2"], unit: ["px", null, null] }, []],
  [["regex_array_extract", extract], [3, "1x"], { n: [null, null], unit: [null, null] }, ["wrong_type", "no_match"]],
  [["regex_array_extract", extract], [], { n: [], unit: [] }, []],
  [["regex_array_replace", replace], ["a1", 2, null], { t: ["a#", 2, null] }, ["wrong_type"]],
  [["regex_array_replace", replace], "a1", {}, ["wrong_type"]],
  [labelIf("regex_match", "4"), 404, { hit: "y" }, []],
  [labelIf("regex_match", "0"), 404, {}, []],
  [labelIf("regex_search", "0"), 404, { hit: "y" }, []],
  [labelIf("regex_search", ""), null, {}, []],
  [["url_parse", { column: "s", output_column: "t" }], "http://a:b/", {}, ["bad_url"]],
  [["url_query_string_parse", { column: "s", output_column: "t" }], "a=1&b", { t: { a: "1", b: "" } }, []],
])("%j on %j", async (step, s, added, warnings) => {
  expect(await runEvents(step, [{ s }])).toEqual({ items: [{ s, ...added }], rejects: [], warnings });
});

test("regex_load skips blank lines and rejects those that do not match whole", async () => {
  const config = [["regex_load", { regex: "(?P<level>[A-Z]+)( (?P<code>\\d+))?" }]];
  expect(await run(config, ["WARN 7", "", "WARN 7 more", "INFO"])).toEqual({
    items: [
      { level: "WARN", code: "7" },
      { level: "INFO", code: null },
    ],
    rejects: [[3, "no_match"]],
    warnings: [],
  });
});

test.each([
  [["regex_extract", { ...extract, output_columns: ["n"] }], "output_columns"],
  [["regex_extract", { ...extract, regex: "(" }], "regex"],
  [["regex_replace", { ...replace, repl_string: "\\1" }], "repl_string"],
  [labelIf("regex_match", "["), "pattern"],
  [["url_parse", { column: "s", default_scheme: "https://" }], "default_scheme"],
])("%j is a config error at %s", (step, parameter) => {
  const diagnostics = [expect.objectContaining({ path: expect.arrayContaining([parameter]) })];
  expect(() => compile([["json_load"], step])).toThrow(expect.objectContaining({ diagnostics }));
});

test("regex_load needs a named group", () => {
  expect(() => compile([["regex_load", { regex: "(a)" }]])).toThrow("no named group");
});

describe("a record past the time limit is rejected alone", () => {
  const limits = { regexMs: 20 };
  const regex = "(?P<run>a+)+$";
  const texts = ["a", `${"a".repeat(60)}!`, "aa"];
  const expectOneReject = ({ items, rejects }) => expect([items.length, rejects]).toEqual([2, [[2, "regex_timeout"]]]);

  test.each([
    [["regex_extract", { column: "s", regex, output_columns: ["t"] }], texts],
    [["regex_replace", { ...replace, regex }], texts],
    [
      ["regex_replace", { ...replace, regex: "\\d+x" }],
      ["1", "1".repeat(1_000_000), "2"],
    ],
    [["regex_array_extract", { column: "s", regex, output_columns: ["t"] }], texts.map((text) => [text])],
    [["regex_array_replace", { ...replace, regex }], texts.map((text) => [text])],
    [labelIf("regex_match", regex), texts],
    [labelIf("regex_search", "\\d+x"), ["1", "1".repeat(1_000_000), "2"]],
  ])("by event step %#", async (step, values) => {
    const events = values.map((s) => ({ s }));
    expectOneReject(await runEvents(step, events, limits));
  });

  test("by regex_load", async () => expectOneReject(await run([["regex_load", { regex }]], texts, limits)));

  test("by regex_replace_line", async () => {
    const config = [["regex_replace_line", { regex, repl_string: '{"s":"\\1"}' }], ["json_load"]];
    expectOneReject(await run(config, texts, limits));
  });
});
