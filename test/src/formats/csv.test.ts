import { createInterface } from "node:readline";
import { PassThrough, Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { runPipeline } from "../../../api/index.ts";
import { inChunks, outcome } from "../../support/run.ts";

const reads = (...columns) => columns.map((column) => ["deep_copy", { column, new_name: column }]);

describe.each([
  // Separators and padding
  ["semicolons", {}, "a;b\n1,5;2\n", [{ a: "1,5", b: "2" }]],
  ["tabs", {}, "a\tb\n1\t2\n", [{ a: "1", b: "2" }]],
  ["pipes", {}, "a|b\n1|2\n", [{ a: "1", b: "2" }]],
  ["a tie goes to the comma", {}, "a;b,c\n1;2,3\n", [{ "a;b": "1;2", c: "3" }]],
  ["separators in quotes do not count", {}, 'a;"b,c,d"\n1;2\n', [{ a: "1", "b,c,d": "2" }]],
  ["inch marks hide no separator", {}, '5" disks;7" disks\n1;2\n', [{ '5" disks': "1", '7" disks': "2" }]],
  ["given names choose the separator", { primary_header: ["n", "t"] }, "1,a;b;c\n", [{ n: "1", t: "a;b;c" }]],
  ["a first record's spaces stay", { primary_header: ["n", "t"] }, "1, a\n", [{ n: "1", t: " a" }]],
  ["a header over two lines", {}, '"a\nb";c\n1;2\n', [{ "a\nb": "1", c: "2" }]],
  ["a sep= line", {}, "sep=|\na,x|b\n1|2\n", [{ "a,x": "1", b: "2" }]],
  ["spaces after separators", {}, 'a, b\n1, "x, y"\n', [{ a: "1", b: "x, y" }]],
  ["spaces in values stay", {}, " a ,b\n 1 , 2\n", [{ a: " 1 ", b: " 2" }]],
  ["blank and all-separator rows", {}, "\n,\na,b\n\n,\n \n1,2\n,,,\n", [{ a: "1", b: "2" }]],
  ["a row of quoted empty cells is data", {}, 'a,b\n"",""\n', [{ a: "", b: "" }]],
  ["a header alone", {}, "a,b", []],
  ["an empty file", {}, "", []],
  // Python's quoting
  ["a quote within a field", {}, 'a,b\n5" disk,x"y"\n', [{ a: '5" disk', b: 'x"y"' }]],
  ["text after a closing quote", {}, 'a,b\n"x"y"z,2\n', [{ a: 'xy"z', b: "2" }], ["stray_quote"]],
  ["blank lines in a quoted field", {}, 'a,b\n"x\n\n\r\ny",2\n', [{ a: "x\n\n\r\ny", b: "2" }]],
  [
    "escapechar",
    { escapechar: "\\" },
    'a,b\nx\\,y,"q\\"r"\nl\\\nm,\\\\\n',
    [
      { a: "x,y", b: 'q"r' },
      { a: "l\nm", b: "\\" },
    ],
  ],
  ["doublequote off", { doublequote: false }, 'a,b\n"x""y",2\n', [{ a: 'x"y"', b: "2" }], ["stray_quote"]],
  // Headers
  ["no header", { header_row: "no_header" }, "1,2\n", [{ field_0: "1", field_1: "2" }]],
  ["a header replaced", { header_row: "skip", primary_header: ["x", "y"] }, "a,b\n1,2\n", [{ x: "1", y: "2" }]],
  ["headers by width", { headers: [["x"], ["y", "z"]] }, "1\n2,3\n", [{ x: "1" }, { y: "2", z: "3" }]],
  ["skip_rows", { skip_rows: 2 }, 'a,"title\n\nx;y\n1;2\n', [{ x: "1", y: "2" }]],
  ["ragged rows", {}, "a,b\n1\n1,2,3\n", [{ a: "1" }, { a: "1", b: "2", field_2: "3" }], ["short_row", "extra_fields"]],
  [
    "an extra field never overwrites",
    {},
    "field_1\n1,2\n",
    [{ field_1: "1", field_1_2: "2" }],
    ["header_looks_like_title", "extra_fields"],
  ],
  ["a repeat never overwrites", {}, "t,t,t_2\n1,2,3\n", [{ t: "1", t_3: "2", t_2: "3" }], ["repeated_header"]],
  ["blank names", {}, "a,,,b\n1,,x,2\n", [{ a: "1", field_2: "x", b: "2" }]],
  ["a header of numbers", {}, "7,ann\n8,bo\n", [{ 7: "8", ann: "bo" }], ["header_looks_like_record"]],
  ["a header of numbers, confirmed", { header_row: "use" }, "7,ann\n8,bo\n", [{ 7: "8", ann: "bo" }]],
  ["a header of years", {}, "land,2023,2024\nPeru,1,2\n", [{ land: "Peru", 2023: "1", 2024: "2" }]],
  ["JSON", {}, '{"a":1}\n{"a":2}\n', [{ '{"a":1}': '{"a":2}' }], ["header_looks_like_record"]],
  ["skip_rows past the end", { skip_rows: 3 }, "a\n1\n", [], ["all_rows_skipped"]],
  // Titles
  [
    "a title, a blank row",
    {},
    "Sales, by day\n\nid;day;sum\n1;mon;2,5\n",
    [{ id: "1", day: "mon", sum: "2,5" }],
    ["title_rows_skipped"],
  ],
  ["a padded title", {}, "Sales,,\nid,day,sum\n1,mon,2\n", [{ id: "1", day: "mon", sum: "2" }], ["title_rows_skipped"]],
  [
    "export details",
    {},
    "Export\nBy,Ann\nOn,2024-01-02\n,,\nid,day,sum\n1,mon,2\n",
    [{ id: "1", day: "mon", sum: "2" }],
    ["title_rows_skipped"],
  ],
  [
    "details in blocks",
    {},
    "Export\n\nBy,Ann\nFor,Bo\n\nid,day,sum\n1,mon,2\n",
    [{ id: "1", day: "mon", sum: "2" }],
    ["title_rows_skipped"],
  ],
  [
    "a column for each year",
    {},
    '"Source","Bank",\n\n"Land","1990","1991","1992"\n"Peru","1","2","3"\n',
    [{ Land: "Peru", 1990: "1", 1991: "2", 1992: "3" }],
    ["title_rows_skipped"],
  ],
  ["a year among the names", {}, "Sales\n\nland,2024\nPeru,5\n", [{ land: "Peru", 2024: "5" }], ["title_rows_skipped"]],
  [
    "a list with a semicolon in one item is no table",
    {},
    "name\n\na;b\nc\nd\ne;f\ng\n",
    ["a;b", "c", "d", "e;f", "g"].map((name) => ({ name })),
    ["header_looks_like_title"],
  ],
  ["nor above a number", {}, "name\na;b\n7\n", [{ name: "a;b" }, { name: "7" }], ["header_looks_like_title"]],
  [
    "a title above times of day",
    {},
    "Calls\nwho,when\nann,1/2/2024 3:04 PM\n",
    [{ who: "ann", when: "1/2/2024 3:04 PM" }],
    ["title_rows_skipped"],
  ],
  [
    "a footer is no header",
    {},
    "id,kind\n1,a\n\nSaved,by,Ann\n",
    [
      { id: "1", kind: "a" },
      { id: "Saved", kind: "by", field_2: "Ann" },
    ],
    ["extra_fields"],
  ],
  [
    "a long record after a blank row is no header",
    {},
    "who,what\n\nann,x,y\nbo,z\n",
    [
      { who: "ann", what: "x", field_2: "y" },
      { who: "bo", what: "z" },
    ],
    ["extra_fields"],
  ],
  [
    "a record under unnamed columns is no header",
    {},
    "id,who,,\n\n1,ann,x,y\n",
    [{ id: "1", who: "ann", field_2: "x", field_3: "y" }],
  ],
  [
    "a value full of pipes is no header",
    {},
    "who,tags\n\nann,a|b|c\nbo,d|e|f\n",
    [
      { who: "ann", tags: "a|b|c" },
      { who: "bo", tags: "d|e|f" },
    ],
  ],
  [
    "a likely title of two cells",
    {},
    "Report,May\nid,day,sum,tax\n",
    [{ Report: "id", May: "day", field_2: "sum", field_3: "tax" }],
    ["header_looks_like_title", "extra_fields"],
  ],
  ["one column is no title", {}, "name\nAnn\nBo\n", [{ name: "Ann" }, { name: "Bo" }]],
  ["a blank row after a full header", {}, "a,b\n\nx,y\n", [{ a: "x", b: "y" }]],
  [
    "a likely title without evidence",
    {},
    "Names\nfirst,last\n",
    [{ Names: "first", field_1: "last" }],
    ["header_looks_like_title", "extra_fields"],
  ],
])("%s", (_, params, text, events, codes = []) => {
  test.each(["whole", "a byte at a time"])("%s", async (way) => {
    const result = await outcome([["csv_load", params]], way === "whole" ? text : inChunks(text));
    expect(result).toMatchObject({ codes, rejects: [], error: undefined });
    expect(result.events).toEqual(events);
  });
});

test("the config's columns find the header, and set its letter case", async () => {
  const { events, codes } = await outcome([["csv_load"], ...reads("user", "kind")], "Report,May\n USER ,Kind\nann,x\n");
  expect({ events, codes }).toEqual({
    events: [{ user: "ann", kind: "x" }],
    codes: ["title_rows_skipped", "header_case", "header_case"],
  });
});

test("a value that spells a column does not move the header", async () => {
  const { events } = await outcome([["csv_load"], ...reads("status")], "id,field\na,name\nb,status\n");
  expect(events).toHaveLength(2);
});

test("the config's columns find a header that is narrower than the title", async () => {
  const { events } = await outcome(
    [["csv_load"], ...reads("user", "kind")],
    "Sales, by day, all shops\nuser,kind\nann,x\n",
  );
  expect(events).toEqual([{ user: "ann", kind: "x" }]);
});

test("a first row with one of the config's columns outweighs the shape of the rest", async () => {
  const { events } = await outcome([["csv_load"], ...reads("id", "user", "at")], "id,,\nann,bo,cy\n1,2,3\n");
  expect(events.map(({ id }) => id)).toEqual(["ann", "1"]);
});

test("an item of an array of lines may hold several rows", async () => {
  const { events, stats } = await outcome([["csv_load"]], ["a,b\n1,2\n", '3,"x', 'y"']);
  expect(events).toEqual([
    { a: "1", b: "2" },
    { a: "3", b: "x\ny" },
  ]);
  expect(stats.bytesRead).toBe(16);
});

test("lines that were given as chunks are not lost in silence", async () => {
  expect((await outcome([["csv_load"]], Readable.from(["a,b", "c,d"]))).codes).toEqual(["no_line_ends"]);
  expect((await outcome([["csv_load"]], Readable.from(["a,", "b\nc,d"]))).codes).toEqual([]);
});

test("a source may open a readline interface", async () => {
  const open = () => createInterface({ input: Readable.from(["a,b\n1,2\n"]) });
  expect((await outcome([["csv_load"]], { name: "in", open })).events).toEqual([{ a: "1", b: "2" }]);
});

test("head after tail counts the header", async () => {
  const config = [["tail", { sample_size: 3 }], ["head", { sample_size: 3 }], ["csv_load"]];
  expect((await outcome(config, "a\n1\n2\n3\n4\n")).events).toEqual([{ a: "2" }, { a: "3" }]);
});

test("head does not hide a header that cannot be read", async () => {
  const config = [
    ["head", { sample_size: 2 }],
    ["csv_load", { skip_rows: 0 }],
  ];
  expect((await outcome(config, Buffer.from("größe,b\n1,2\n", "latin1"))).error).toMatchObject({ code: "bad_header" });
});

test("a source of known size is not judged early when it stalls", async () => {
  async function* open() {
    yield "Report,May\nBy,Ann\n";
    await new Promise((resolve) => setTimeout(resolve, 150));
    yield "\nid,day,sum\n1,mon,2\n";
  }
  const { events } = await outcome([["csv_load"]], { name: "in", size: 38, open });
  expect(events).toEqual([{ id: "1", day: "mon", sum: "2" }]);
});

test("omit finds a private column in any letter case", async () => {
  expect((await outcome([["csv_load"], ["omit", { columns: ["email"] }]], "id,Email\n1,a@b\n")).events).toEqual([
    { id: "1" },
  ]);
});

test("a stray quote that a later row closes costs only its own row", async () => {
  const { events, rejects } = await outcome([["csv_load"]], 'a,b\n1,"oops\n2,ok\n3,"fine"\n');
  expect(events).toEqual([
    { a: "2", b: "ok" },
    { a: "3", b: "fine" },
  ]);
  expect(rejects).toMatchObject([{ line: 2, code: "unclosed_quote", raw: '1,"oops' }]);
});

test("a header that is not valid text fails the source and names the encoding", async () => {
  const { error } = await outcome([["csv_load"]], Buffer.from("größe,b\n1,2\n", "latin1"));
  expect(error).toMatchObject({ name: "SourceError", code: "bad_header", message: expect.stringContaining("cp1252") });
});

test.each([
  ["tail", { sample_size: 1 }, [{ a: "3", b: "y\nz" }]],
  [
    "sample",
    { sample_size: 9 },
    [
      { a: "1", b: "x" },
      { a: "3", b: "y\nz" },
    ],
  ],
  ["head", { sample_size: 2 }, [{ a: "1", b: "x" }]],
])("%s before csv_load keeps the header", async (name, params, events) => {
  expect((await outcome([[name, params], ["csv_load"]], 'a,b\n1,x\n3,"y\nz"\n,\n')).events).toEqual(events);
});

test("a rewritten row is rejected with its untouched text", async () => {
  const config = [
    ["regex_replace_line", { regex: "x", repl_string: "y" }],
    ["csv_load"],
    ["validate", { schema: { required: ["c"] } }],
  ];
  expect((await outcome(config, 'a,b\nx,"x\r\nx"\n')).rejects).toMatchObject([{ raw: 'x,"x\r\nx"', line: 2 }]);
});

test.each(["a,b\n1,2\n", 'a,b\n1,2\n3,"open\n'])("a row on a live stream comes out at once: %j", async (text) => {
  const stream = new PassThrough();
  stream.write(text);
  for await (const event of runPipeline([["csv_load"]], stream)) {
    expect(event).toMatchObject({ a: "1", b: "2" });
    break;
  }
  expect(stream.destroyed).toBe(true);
});
