import { expect, test } from "vitest";
import { starterConfig } from "../../../authoring/init/starter.ts";
import { inChunks, outcome } from "../../support/run.ts";

const FOLDING = 'id\ttitle\tn\n1\t"Open end\t5\n2\tplain\t6\n3\tshelf 12"\t7\n4\tlast\t8\n';
const BACKSLASHED = 'id,title,n\n1,"say \\"hi\\" now",5\n2,"12\\"",6\n';

test.each([
  ["rows folded by quotes", FOLDING, ["folded_rows 2"]],
  ["rows folded in the last column", 'id,title\n1,"Open\n2,shelf 12"', ["folded_rows 2"]],
  ["text after a closing quote", 'id\ttitle\n1\tx\n2\t"Best" deal\n', ["stray_quote 3"]],
  ["backslashes before quotes", BACKSLASHED, ["backslash_quote 2"]],
  ["JSON with backslashes", 'id,props\n1,"{\\"a\\":1}"\n', ["backslash_quote 2"]],
  ["a note of two lines", 'id\tnote\tn\n1\t"one\ntwo"\t5\n', []],
  ["an address of two lines", 'id,to,n\n1,"1 Main St, Apt 4\nSalem, OR",5\n', []],
  ["an address with one bare comma", 'name,addr\nBob,"1 Main St\nTown,ST"\n', []],
  ["doubled quotes, a folder and a space", 'id,a,b,c\n1,"say ""hi""","C:\\dir\\","x" \n', []],
])("%s", async (_, text, expected) => {
  for (const size of [1, 1000]) {
    const { warnings } = await outcome([["csv_load"]], inChunks(text, [size]));
    expect(warnings.map(({ code, line }) => `${code} ${line}`)).toEqual(expected);
  }
});

test("with quoting off, quotes and NULs are plain text", async () => {
  const { events, warnings } = await outcome([["csv_load", { quotechar: "" }]], '"id\tn"\n"a\t\0b\n"c" d\t""\n');
  expect({ events, warnings }).toEqual({
    events: [
      { '"id': '"a', 'n"': "\0b" },
      { '"id': '"c" d', 'n"': '""' },
    ],
    warnings: [],
  });
});

test("with quoting off, escapechar still works", async () => {
  const { events } = await outcome([["csv_load", { quotechar: "", escapechar: "\\" }]], 'a,b\n"x\\,y,z\\\nw\n');
  expect(events).toEqual([{ a: '"x,y', b: "z\nw" }]);
});

test.each([
  [FOLDING, '"quotechar": ""'],
  [BACKSLASHED, '"escapechar": "\\\\"'],
])("init finds the quoting of %j", async (text, option) => {
  const { config, problems } = await starterConfig({ name: "in", open: () => copies(text) });
  expect({ config, problems }).toEqual({ config: expect.stringContaining(option), problems: [] });
});

async function* copies(text) {
  yield Buffer.from(text);
}
