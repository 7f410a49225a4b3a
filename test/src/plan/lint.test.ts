import { expect, test } from "vitest";
import { checkConfig } from "../../../api/index.ts";

const omit = (...columns) => ["omit", { columns }];
const keep = (...columns) => ["keep", { columns }];
const rename = (column, new_name) => ["rename", { column, new_name }];
const lower = (column) => ["lowercase_value", { column }];
const label = (column) => ["add_label", { column, label: "x" }];
const has = (column) => ["contains", { column }];
const when = (condition, then, otherwise) => ["if_then_otherwise", { condition, then, otherwise }];
const time = (format) => ["time_convert", { column: "t", read_formats: [format] }];
const replace = (regex, repl_string) => ["regex_replace", { column: "a", regex, repl_string }];

test.each([
  [[omit("a"), lower("a")], "2 removed_column", "step 1 (omit) removed it"],
  [[rename("a", "b"), lower("a")], "2 removed_column", 'It is now "b"'],
  [[rename("a", "b"), omit("x", "a")], "2 removed_column", 'no event has "a"'],
  [[keep("name"), lower("nmae")], "2 removed_column", 'did not keep it. Did you mean "name"?'],
  [[omit("a"), keep("a", "b")], "2 removed_column", "removed it"],
  [[omit("a"), when(has("x"), [lower("a")])], "2.then.1 removed_column", "removed it"],
  [[when(has("x"), [omit("a")], [rename("a", "b")]), lower("a")], "2 removed_column", "step 1.then.1 (omit)"],
  [[label("user_name"), lower("UserName")], "2 similar_column", 'makes "user_name"'],
  [[label("message_id"), lower("messge_id")], "2 similar_column", 'makes "message_id"'],
  [[replace("\bx", "")], "1 eaten_escape", "word boundary"],
  [[replace("(x)", "\x01")], "1 eaten_escape", "For a group"],
  [[time("%Y-%M-%d")], "1 odd_time_format", "The month is %m"],
  [[time("%Y %d %H:%m")], "1 odd_time_format", "Minutes are %M"],
  [[time("%Y-%m-%d %I:%M")], "1 odd_time_format", "no %p"],
])("%j warns", async (config, found, message) => {
  const diagnostics = await checkConfig(config);
  expect(diagnostics.map(({ position, code }) => `${position} ${code}`)).toEqual([found]);
  expect(diagnostics[0]).toMatchObject({ severity: "warning", message: expect.stringContaining(message) });
});

test.each([
  [[lower("a"), omit("a")]],
  [[omit("a"), label("a"), lower("a")]],
  [[rename("a", "b"), rename("c", "a"), lower("a"), lower("b")]],
  [[rename("a", "a"), lower("a")]],
  [[when(has("x"), [omit("a")]), lower("a")]],
  [[when(has("x"), [omit("a")], [lower("a")])]],
  [[omit("a"), when(has("x"), [label("a")]), lower("a")]],
  [[keep("a"), ["split_array", { column: "a" }], lower("a.0")]],
  [[keep("A"), ["lowercase"], lower("a")]],
  [[keep("a"), omit("__ia__unique__token__")]],
  [[label("user_id"), label("column1"), label("session"), lower("user_ip"), lower("column12"), lower("sessions")]],
  [[rename("userId", "user_id"), label("Kind"), label("kind"), lower("kind")]],
  [[replace("\\bx(y)", "\\1"), time("%d.%m.%Y %I:%M %p")]],
  [[omit("a"), ...Array(60).fill(when(has("x"), [label("b")], [label("c")])), label("a"), lower("z")]],
])("%# is clean", async (config) => expect(await checkConfig(config)).toEqual([]));

test("a warning points at the name, inside a nested condition too", async () => {
  const text = `[["omit", {"columns": ["a"]}],\n["filter", {"condition": ["not_", {"condition": ["contains", {"column": "a"}]}]}]]`;
  expect(await checkConfig(text)).toMatchObject([{ code: "removed_column", step: "contains", line: 2, column: 73 }]);
});
