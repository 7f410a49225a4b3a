import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../support/property.ts";
import { inChunks, outcome } from "../../support/run.ts";

const BOM = "\uFEFF";
const nuls = (count) => "\0".repeat(count);
const CSV = [["csv_load"]];
const LOG = [["regex_load", { regex: "(?P<id>\\S+) (?P<n>.*)" }]];
const BOTH = [
  { id: "a", n: "1" },
  { id: "b", n: "2" },
];
/** A config, and two files for it that hold an event each. */
const FORMATS = [
  ["CSV", CSV, "id,n\na,1\n", "id,n\nb,2\n"],
  ["quoted CSV", CSV, '"id","n"\r\n"a",1\r\n', '"id","n"\r\n"b",2\r\n'],
  ["TSV without a header", [["csv_load", { primary_header: ["id", "n"] }]], "a\t1\n", "b\t2\n"],
  ["JSON lines", [["json_load"]], '{"id":"a","n":"1"}\n', '{"id":"b","n":"2"}\n'],
  ["JSON arrays", [["unpack_json_array"], ["json_load"]], '[{"id":"a","n":"1"}]\n', '[{"id":"b","n":"2"}]\n'],
  ["a log", LOG, "a 1\n", "b 2\n"],
];

/** The outcome, which must be the same whole and in chunks. */
async function read(config, content, options = {}) {
  const results = [];
  for (const size of [1 << 20, 1, 2, 7]) {
    const { items, events, rejects, warnings, error } = await outcome(config, inChunks(content, [size]), options);
    const warned = warnings.map(({ code, line }) => `${code} ${line}`).sort();
    results.push({ items, events, rejects: rejects.map(({ code }) => code), warned, error: error?.code });
  }
  for (const result of results) expect(result).toEqual(results[0]);
  return results[0];
}

describe.each(FORMATS)("%s", (_, config, first, second) => {
  test("files with BOMs give the same events and tokens joined as apart", async () => {
    const { items } = await outcome(
      config,
      [first, second].map((text, at) => ({ name: `${at}`, open: () => text })),
    );
    const files = [BOM + first, BOM, BOM + second];
    const joined = files.join("");
    const expected = { items, events: BOTH, rejects: [], error: undefined };
    expect(await read(config, joined)).toMatchObject(expected);
    expect(await read(config, Buffer.from(joined, "utf16le"))).toMatchObject(expected);
    expect(await read([["gunzip"], ...config], Buffer.concat(files.map((file) => gzipSync(file))))).toMatchObject(
      expected,
    );
    expect((await outcome(config, joined.split("\n"))).items).toEqual(items);
  });

  test.each([1, 2, 3, 4, 5, 63, 64, 65, 700])("%i NULs are skipped with a warning", async (count) => {
    const { items } = await outcome(config, first + second);
    const hole = nuls(count);
    for (const text of [hole + first + second, first + hole + BOM + second, first + second + hole]) {
      const result = await read(config, text, { limits: { recordBytes: 64 } });
      expect(result).toMatchObject({ items, events: BOTH, rejects: [], error: undefined });
      expect(result.warned.filter((warning) => warning.startsWith("nul_bytes"))).toHaveLength(1);
      expect((await outcome(config, text.split("\n"), { limits: { recordBytes: 64 } })).events).toEqual(BOTH);
    }
  });
});

test("a hole may be longer than the longest record", async () => {
  const hole = Buffer.alloc(17 << 20);
  const { events, rejects } = await outcome(LOG, [hole, Buffer.from("a 1\n"), hole, Buffer.from("b 2\n")]);
  expect({ events, rejects }).toEqual({ events: BOTH, rejects: [] });
});

test.each([
  ["utf-16-le", Buffer.from("a 1\nb 2\n", "utf16le")],
  ["utf-16", Buffer.from("a 1\nb 2\n", "utf16le").swap16()],
  [undefined, Buffer.from(`${BOM}a 1\nb 2\n`, "utf16le")],
  ["cp1252", Buffer.from("a 1\nb 2\n")],
])("text in %s after a hole keeps its characters whole", async (encoding, text) => {
  for (const count of [2, 4, 6]) {
    const { events } = await read([["decode", { encoding }], ...LOG], Buffer.concat([Buffer.alloc(count), text]));
    expect(events).toEqual(BOTH);
  }
});

test("NULs and BOMs are data within a line and within quotes", async () => {
  const { events } = await read(CSV, `id,n\n"a\n\0\0\n${BOM}x",1\0${BOM}\n`);
  expect(events).toEqual([{ id: `a\n\0\0\n${BOM}x`, n: `1\0${BOM}` }]);
});

test("NULs that a quoted field keeps earn no warning, and those between rows do", async () => {
  const text = 'id,n\n\0"a\n\0b",1\n\0\n"c\n\0",2\n\0';
  expect((await read(CSV, text)).warned).toEqual(["nul_bytes 2", "nul_bytes 4", "nul_bytes 7"]);
  expect((await outcome(CSV, text.split("\n"))).warnings.map(({ line }) => line)).toEqual([2, 4, 7]);
});

test("NULs within a JSON array are damage", async () => {
  expect((await read([["unpack_json_array"]], '[{"a":1}\0\0{"a":2}]')).error).toBe("source_corrupt");
});

test("in any chunks, a line is what follows its NULs and BOMs", () =>
  check(
    fc.asyncProperty(
      fc.array(fc.constantFrom("\0", nuls(9), BOM, "\uFEFE", "a", "bcd", "\n", "\r\n"), { maxLength: 30 }),
      fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1, maxLength: 3 }),
      async (pieces, sizes) => {
        const text = `go\n${pieces.join("")}.\n`;
        const lines = text
          .split(/\r?\n/)
          .slice(0, -1)
          .map((line) => line.replace(/^[\0\uFEFF]+/, ""));
        const { items, rejects } = await outcome([["decode"]], inChunks(text, sizes), { limits: { recordBytes: 8 } });
        expect(items).toEqual(lines.filter((line) => Buffer.byteLength(line) <= 8));
        expect(items.length + rejects.length).toBe(lines.length);
      },
    ),
  ));

describe("a header that comes again", () => {
  test.each([
    ["as it was", CSV, "id,n\na,1\nid,n\nid,n\nb,2\nid,n", [3, 4, 6]],
    ["quoted another way", CSV, 'id,n\na,1\n"id","n"\nb,2\n', [3]],
    ["with its sep= line", CSV, "sep=;\nid;n\na;1\nsep=;\nid;n\nb;2\n", [4, 5]],
    ["with its title", [["csv_load", { skip_rows: 1 }]], "Sales,\nid,n\na,1\nSales,\nid,n\nb,2\n", [4, 5]],
    [
      "under other names",
      [["csv_load", { header_row: "skip", primary_header: ["id", "n"] }]],
      "x,y\na,1\nx,y\nb,2\n",
      [3],
    ],
    ["before tail", [["tail", { sample_size: 2 }], ...CSV], "id,n\nz,0\na,1\nid,n\nb,2\n", [4]],
  ])("is skipped %s", async (_, config, text, lines) => {
    expect(await read(config, text)).toMatchObject({
      events: BOTH,
      warned: lines.map((line) => `header_again ${line}`),
    });
  });

  test("is kept where it may be a record", async () => {
    expect(await read(CSV, "word\na\nword\n")).toMatchObject({
      events: [{ word: "a" }, { word: "word" }],
      warned: ["header_again 3"],
    });
    expect(await read(CSV, "id,n\nn,id\nin,d\n")).toMatchObject({
      events: [
        { id: "n", n: "id" },
        { id: "in", n: "d" },
      ],
      warned: ["header_reordered 2"],
    });
    expect((await read(CSV, 'id,n\n"a\nid,n\n",1\n')).events).toEqual([{ id: "a\nid,n\n", n: "1" }]);
  });

  test.each([
    ["at the end", "Rome,1\nParis,\n", ["Rome", "Paris"], []],
    ["before another row", "Paris,\n\nRome,1\n", ["Paris", "Rome"], []],
    ["before a repeated title", "Paris,\nParis,\n\ncity,n\nRome,1\n", ["Paris", "Rome"], [4, 6]],
    ["far above a header", `Paris,\n${",\n".repeat(70)}city,n\n`, ["Paris"], [74]],
  ])("a row that equals the title is a record %s", async (_, rows, cities, lines) => {
    const { events, warned } = await read([["csv_load", { skip_rows: 1 }]], `Paris,\ncity,n\n${rows}`);
    expect(events.map(({ city }) => city).filter(Boolean)).toEqual(cities);
    expect(warned).toEqual(lines.map((line) => `header_again ${line}`));
  });

  test("leaves the rejects around it in place", async () => {
    const { events, rejects } = await outcome(CSV, 'id,n\na,1\nid,n\n"x,0\nb,2\n');
    expect({ events, rejects }).toMatchObject({ events: BOTH, rejects: [{ line: 4, raw: '"x,0' }] });
  });
});

test.each([
  [CSV, ["id,n", "a,1"], ["no_line_ends"]],
  [LOG, ["a 1", "b 2"], ["no_line_ends"]],
  [[["json_load"]], ['{"a":1}', '{"a":2}'], ["no_line_ends"]],
  [[["json_load"]], ['{"a"', ":1}"], []],
  [[["unpack_json_array"]], ["[1,", "2]"], []],
  [LOG, ["a ", "1\nb 2"], []],
  [LOG, ["a 1"], []],
])("%j on the buffers %j warns of %j", async (config, pieces, codes) => {
  expect(
    (
      await outcome(
        config,
        pieces.map((piece) => Buffer.from(piece)),
      )
    ).codes,
  ).toEqual(codes);
});
