import { expect, test } from "vitest";
import { reference } from "../../../cli/playground/engine/reference.ts";
import { suggestAt } from "../../../playground/editor/config/suggestions.ts";
import { scan } from "../../../playground/editor/config/syntax.ts";

const known = { reference: reference(), columns: [["ip"], ["it's"], ["user"], ["user", "id"], ["to", "*", "name"]] };

/** `|` marks the cursor, and each place where it stops afterwards. */
const offered = (marked) => suggestAt(scan(marked.replace("|", "")), marked.indexOf("|"), known).suggestions;
const labels = (marked) => offered(marked).map(({ label }) => label);

function completed(marked, label) {
  const text = marked.replace("|", "");
  const { start, end, parts, commaAt } = offered(marked).find((it) => it.label === label);
  const head = commaAt === undefined ? text.slice(0, start) : `${text.slice(0, commaAt)},${text.slice(commaAt, start)}`;
  return head + parts.join("|") + text.slice(end);
}

test.each([
  ['[["ren|"]]', "rename", '[["rename", {"column": "|", "new_name": "|"}]]'],
  ["[['om|']]", "omit", "[['omit', {'columns': ['|']}]]"],
  ['[["a"] gun| ["b"]]', "gunzip", '[["a"], ["gunzip"], ["b"]]'],
  ['[["a"]\n["gun|"]\n["b"]]', "gunzip", '[["a"],\n["gunzip"],\n["b"]]'],
  ['[["ha|sh", {"column": "ip"}]]', "anonymize", '[["anonymize", {"column": "ip"}]]'],
  ['[["gun|]\n]', "gunzip", '[["gunzip"]\n]'],
  [
    '[["if_then_otherwise", {"then": [[|]]}]]',
    "hash",
    '[["if_then_otherwise", {"then": [["hash", {"column": "|"}]]}]]',
  ],
  ['[["filter", {"condition": ["|"]}]]', "not_", '[["filter", {"condition": ["not_", {"condition": ["|"]}]}]]'],
  ['[["hash", {"|"}]]', "column", '[["hash", {"column": "|"}]]'],
  ['[["hash", {"c|": "ip"}]]', "column", '[["hash", {"column": "ip"}]]'],
  ['[["hash", {out| "column": "ip"}]]', "output_column", '[["hash", {"output_column": "|", "column": "ip"}]]'],
  ['[["hash", {"column": |}]]', "ip", '[["hash", {"column": "ip"}]]'],
  ['[["hash", {"column": "u|"}]]', "user.id", '[["hash", {"column": ["user", "id"]}]]'],
  ["[['hash', {'column': '|'}]]", "it's", String.raw`[['hash', {'column': 'it\'s'}]]`],
  ['[["omit", {"columns": ["ip", "|"]}]]', "user.id", '[["omit", {"columns": ["ip", ["user", "id"]]}]]'],
  ['[["omit", {"columns": |}]]', "ip", '[["omit", {"columns": ["ip"]}]]'],
  ['[["cast", {"columns": {"|"}}]]', "ip", '[["cast", {"columns": {"ip": "|"}}]]'],
  ['[["cast", {"columns": {"ip": "|"}}]]', "int", '[["cast", {"columns": {"ip": "int"}}]]'],
  ['[["cast", {"columns": [{"column": "|"}]}]]', "ip", '[["cast", {"columns": [{"column": "ip"}]}]]'],
  ['[["sort", {"by": [{"descending": t|}]}]]', "true", '[["sort", {"by": [{"descending": true}]}]]'],
])("%s completes with %s", (marked, label, expected) => {
  expect(completed(marked, label)).toBe(expected);
});

test("only what belongs at the cursor is offered", () => {
  expect(labels('[["|"]]')).not.toContain("equals");
  expect(labels('[["filter", {"condition": ["or_", {"conditions": [["|"]]}]}]]')).not.toContain("rename");
  expect(labels('[["rename", {"column": "ip", |}]]')).toEqual(["new_name"]);
  expect(labels('[["hash", {"column": ["to", 0, "|"]}]]')).toEqual(["name"]);
  expect(labels('{"ingest": [{"data_transformations": [["|"]]}]}')).toContain("rename");
  for (const marked of ['[\n# ["|"]\n]', '[["hash"|]]', '[["add_label", {"label": "|"}]]', '{"|": 1}'])
    expect(labels(marked)).toEqual([]);
});
