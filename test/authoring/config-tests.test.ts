import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { runConfigTests } from "../../authoring/index.ts";
import { workspace } from "../cli/command.ts";

const CAST = [["decompress"], ["json_load"], ["cast", { columns: { n: "float" } }]];

async function diffOf(testCase, config = [["json_load"]]) {
  const { path } = workspace({ config, "config.cases": [testCase] });
  const { code, report } = await runConfigTests(path("config")).catch((error) => error);
  expect(code).toBe("tests_failed");
  return report.cases[0].diff.split("\n");
}

test.each([
  [
    { input: [{ a: 1, b: { c: 1, d: 1 } }], output: [{ b: { c: "1", d: 1 }, e: null }] },
    ["event 1 differs:", '  - "b" > "c": "1"', '  + "b" > "c": 1', '  - "e": null', '  + "a": 1'],
  ],
  [
    { input: [{ n: 2 }, { n: 3 }], output: [{ n: 1 }, { n: 2 }, { n: 3 }] },
    ["expected event 1 did not come:", '  - {"n": 1}'],
  ],
  [{ input: [{ n: 1 }, { n: 2 }], output: [{ n: 2 }] }, ["event 1 was not expected:", '  + {"n": 1}']],
  [{ input: '{"n": 5.0}', output: [{ n: 5 }] }, ["event 1 differs:", '  - "n": 5', '  + "n": 5.0']],
  [{ input: "{}" }, ['it had no "output", and gave 1 event']],
  [
    { input: "7", output: [] },
    ["reject 1 was not expected:", expect.stringContaining('"line": 1, "step": "json_load"'), expect.any(String)],
  ],
  [{ file: "absent", output: [] }, [expect.stringMatching(/^the run failed: .*absent: no such file/)]],
])("%j fails, and says how", async (testCase, lines) => {
  expect(await diffOf(testCase)).toEqual(lines);
});

test("a warning that the case does not list fails it", async () => {
  expect(await diffOf({ input: [{ n: "x" }], output: [{ n: "x" }] }, CAST)).toContain("warning 1 was not expected:");
});

test("update records what differs, and keeps comments and all else", async () => {
  const before = `# Kept.
[
  {'name': 'right', 'input': [{'n': 1}], 'output': [{'n': 1.0}]},  # Also kept.
  {
    "input": ['{"n": "x", "id": 12345678901234567890}', "oops"],
    "output": [],  # Stale.
  },
  {"file": "in.gz", "tokens": True}
]`;
  const { path, read } = workspace({ config: CAST, "config.cases": before, "in.gz": gzipSync('{"n": "2"}') });
  const statuses = async (options) => (await runConfigTests(path(""), options)).cases.map(({ status }) => status);
  expect(await statuses({ update: true })).toEqual(["passed", "updated", "updated"]);
  expect(read("config.cases").replace(/(token__": )\d+/, "$1N")).toBe(`# Kept.
[
  {'name': 'right', 'input': [{'n': 1}], 'output': [{'n': 1.0}]},  # Also kept.
  {
    "input": ['{"n": "x", "id": 12345678901234567890}', "oops"],
    "output": [{"n": "x", "id": 12345678901234567890}],
    "rejects": [{"line": 2, "step": "json_load", "code": "not_an_object"}],
    "warnings": [{"line": 1, "step": "cast", "code": "bad_cast"}],  # Stale.
  },
  {"file": "in.gz", "tokens": True,
    "output": [{"n": 2.0, "__ia__unique__token__": N}]}
]`);
  expect(await statuses()).toEqual(["passed", "passed", "passed"]);
});

test("update can record any value, in a file that is strict JSON", async () => {
  const input = String.raw`{"__proto__": "\u2028\u001b/\\N\ud800", "big": 1e999, "zero": -0.0, "e": 1E5, "p": 17.80}`;
  const { path, read } = workspace({ config: [["json_load"]], "config.cases": [{ input }] });
  await runConfigTests(path("config"), { update: true });
  expect(JSON.parse(read("config.cases"))[0].output).toHaveLength(1);
  expect((await runConfigTests(path("config"))).cases).toMatchObject([{ status: "passed" }]);
});

test("steps and branches that no case reached are listed with their lines", async () => {
  const config = `[["gunzip"], ["json_load"],
    ["if_then_otherwise", {"condition": ["contains", {"column": "a"}],
      "then": [["filter", {"condition": ["contains", {"column": "b"}]}],
        ["lowercase"]]}],
    ["if_then_otherwise", {"condition": ["contains", {"column": "a"}],
      "then": [["lowercase"]]}],
    ["json_dump"]]`;
  const { path } = workspace({ config, "config.cases": [{ input: '{"a": 1}\n{}', output: [{}] }] });
  const { unreached } = await runConfigTests(path("config.cases"));
  expect(unreached.map(({ line, position, branch }) => [line, position, branch])).toEqual([
    [1, "1", undefined],
    [4, "3.then.2", undefined],
    [6, "4", "then"],
  ]);
});

test("cases do not see each other's events, and take run options", async () => {
  const dated = { input: [{}, {}], filename: "x", fileDate: "2024-03-14", output: [{ f: "x", d: "2024-03-14" }] };
  const { path } = workspace({
    "a.cases": [dated, dated, { ...dated, dedupe: false, output: [...dated.output, ...dated.output] }],
  });
  const config = [
    ["add_filename", { column: "f" }],
    ["add_file_date", { column: "d" }],
  ];
  expect((await runConfigTests(path("*.cases"), { config })).cases).toHaveLength(3);
});

test.each([
  [{ config: CAST }, "config has no cases"],
  [{ config: CAST, "config.cases": "[]" }, "config.cases:1:1  this file must hold a list of cases"],
  [
    { config: CAST, "config.cases": '[{"input": "", "ouput": []}]' },
    'config.cases:1:16  unknown key "ouput". Did you mean "output"?',
  ],
  [{ config: CAST, "config.cases": '[{"output": []}]' }, 'needs either an "input" or a "file"'],
  [{ config: CAST, "config.cases": '[{"input": [1]}]' }, '"input" must be text'],
  [{ config: '[["jsn_load"]]', "config.cases": '[{"input": ""}]' }, "config:1:3  step 1: unknown step"],
])("a mistake is named with its file (%#)", async (files, message) => {
  await expect(runConfigTests(workspace(files).path("config"))).rejects.toThrow(message);
});

test("a folder without cases is an error, not a pass", async () => {
  await expect(runConfigTests(workspace({ config: CAST }).path(""))).rejects.toMatchObject({ code: "no_input" });
});
