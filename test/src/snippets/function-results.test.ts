import { describe, expect, test } from "vitest";
import { checkConfig, defineCondition } from "../../../api/index.ts";
import { outcome } from "../../support/run.ts";
import { ANY_PYTHON } from "./support.ts";

const options = { python: ANY_PYTHON };
const filter = (language, code) => ["filter", { condition: ["bool_eval", { language, code }] }];
const snippet = (language, code) => ["code_snippet", { language, code }];
const EVENT = { consent: false, id: "x" };

describe("a function as a condition's result", () => {
  test.each([
    ["javascript", "line => line.consent"],
    ["javascript", "line.id.trim"],
    ["python", "lambda line: line['consent']"],
    ["python", "line['id'].isdigit"],
  ])("rejects the record: %s %s", async (language, code) => {
    const { events, rejects } = await outcome([filter(language, code)], [EVENT], options);
    expect(events).toEqual([]);
    expect(rejects).toMatchObject([{ code: "snippet_result", message: expect.stringContaining("is a function") }]);
  });

  test.each([
    ["a function", () => () => false],
    ["a batch", { batch: (rows) => rows.map(() => () => false) }],
  ])("rejects the record in a condition of one's own that is %s", async (_, work) => {
    const conditions = [defineCondition({ name: "own", build: () => work })];
    for (const condition of [["own"], ["not_", { condition: ["own"] }]]) {
      const { events, rejects } = await outcome([["filter", { condition }]], [EVENT], { conditions });
      expect(events).toEqual([]);
      expect(rejects).toMatchObject([{ step: "own", message: expect.stringContaining("is a function") }]);
    }
  });
});

test.each([
  [filter("javascript", "line => line.consent")],
  [filter("javascript", "// consent\n async ({ consent }) => consent;")],
  [filter("javascript", "(function (line) { return line.consent })")],
  [filter("python", "lambda line: line['consent']")],
  [snippet("javascript", "(line) => { delete line.id }")],
  [snippet("javascript", "function mask(line) { delete line.id }")],
  [snippet("python", "import re\ndef mask(line):\n    del line['id']")],
])("check says that nothing calls %j", async (step) => {
  const [found, ...others] = await checkConfig([step], options);
  expect(found).toMatchObject({ severity: "warning", code: "uncalled_function" });
  expect([found.path.at(-1), others]).toEqual(["code", []]);
});

test("a function that is called is in order", async () => {
  const config = [
    filter("javascript", "(() => !line.consent)()"),
    filter("javascript", "(line => !line.consent)(line)"),
    filter("javascript", "function () { return true }()"),
    filter("javascript", "[1].some(n => n > 0)"),
    filter("python", "(lambda: line['id'])()"),
    snippet("javascript", "function mark() { line.a = 1 }\nif (line) { mark() }"),
    snippet("python", "def mark():\n    line['b'] = 2\nmark()"),
  ];
  expect(await checkConfig(config, options)).toEqual([]);
  expect((await outcome(config, [EVENT], options)).events).toEqual([{ ...EVENT, a: 1, b: 2 }]);
});
