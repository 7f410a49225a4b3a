import { expect, test } from "vitest";
import { addStep } from "../../../playground/editor/config/add-step.ts";
import { scan } from "../../../playground/editor/config/syntax.ts";

const added = (text, after?) =>
  addStep(scan(text), '["new"]', after)?.edits.reduceRight(
    (edited, { from, to = from, insert }) => edited.slice(0, from) + insert + edited.slice(to),
    text,
  );

test.each([
  ["an empty list", "[]", '[["new"]]'],
  ["an empty list on two lines", "[\n]", '[\n  ["new"]\n]'],
  ["one line", '[["a"], ["b"]]', '[["a"], ["b"], ["new"]]'],
  ["JSON with tabs", '[\n\t["a"]\n]', '[\n\t["a"],\n\t["new"]\n]'],
  ["trailing commas", '[\n    ["a"],\n]', '[\n    ["a"],\n    ["new"],\n]'],
  ["a trailing comment", '[\n  ["a"]  # why\n]', '[\n  ["a"],  # why\n  ["new"]\n]'],
  ["a step that is turned off", '[\n  ["a"],\n  # ["b"],\n]', '[\n  ["a"],\n  # ["b"],\n  ["new"],\n]'],
  [
    "a dump with its comment and line steps",
    '[\n  ["a"],\n  # Lines\n  ["json_dump"],\n  ["head"]\n]',
    '[\n  ["a"],\n  ["new"],\n  # Lines\n  ["json_dump"],\n  ["head"]\n]',
  ],
  ["only a dump", '[["json_dump"]]', '[["new"], ["json_dump"]]'],
  ["a dump that is loaded again", '[["json_dump"], ["json_load"]]', '[["json_dump"], ["json_load"], ["new"]]'],
  [
    "a pipeline file",
    '{"ingest": [{"data_transformations": [["a"]], "tags": []}]}',
    '{"ingest": [{"data_transformations": [["a"], ["new"]], "tags": []}]}',
  ],
])("a step is added to %s", (_, before, after) => {
  expect(added(before)).toBe(after);
});

test("a step is added after another, but never after the dump", () => {
  const config = '[["if", {"then": [["a"]], "otherwise": [["b"], ["c"]]}], ["json_dump"]]';
  expect(added(config, "1.otherwise.1")).toBe(config.replace('["c"]', '["new"], ["c"]'));
  expect(added(config, "2")).toBe(config.replace('["json_dump"]', '["new"], ["json_dump"]'));
  expect(added(config, "3")).toBeUndefined();
});

test.each([
  ["1", '["new"]', "2"],
  ["1.then.1", '["new"],\n["newer"]', "1.then.3"],
  ["2", '["new"]', "2"],
  ["3", '["new"]', "2"],
])("after step %s, %j ends at position %s", (after, step, position) => {
  const config = '[["if", {"then": [["a"]]}], ["json_dump"], ["head"]]';
  expect(addStep(scan(config), step, after).position).toBe(position);
});

test.each([
  "",
  '[["a"]',
  '[["a"] ["b"]]',
  '[["a]]',
  "{}",
  '{"ingest": [{"data_transformations": []}, {"data_transformations": []}]}',
])("there is no place for a step in %j", (text) => {
  expect(added(text)).toBeUndefined();
});
