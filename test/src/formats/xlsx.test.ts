import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { files } from "../../../api/index.ts";
import { formatOfCode, serialText } from "../../../src/formats/xlsx/number-formats.ts";
import { inChunks, outcome } from "../../support/run.ts";
import { fixture, fixturePath, tarOf, zip } from "./bytes.ts";
import { textCell, workbookOf, workbookParts } from "./xlsx-files.ts";

const load = (bytes, params = {}, options = {}) => outcome([["xlsx_load", params]], bytes, options);
const REPORT = fixture("report.xlsx");

test.each(["openpyxl", "libreoffice", "1904", "inline"])(
  "the values of %s.xlsx are as they were typed",
  async (name) => {
    const { events, codes, stats } = await load(files(fixturePath(`${name}.xlsx`)));
    expect([events.length, codes, stats.bytesRead]).toEqual([1, [], fixture(`${name}.xlsx`).length]);
    expect(Object.entries(events[0])).toEqual([
      ["code", "007"],
      ["words", " é😀 <&>\nb "],
      ["count", 42],
      ["price", 0.1],
      ["share", 0.25],
      ["postcode", "00123"],
      ["yes", true],
      ["nothing", null],
      ["day", "2024-02-29"],
      ["midnight", "2024-02-29T00:00:00"],
      ["hidden_time", "2024-02-29T23:59:59"],
      ["at", "2024-02-29T01:02:03.456"],
      ["clock", "14:02:11"],
      ["elapsed", "36:05:00"],
      ["__proto__", 1],
    ]);
  },
);

describe("the header and the sheet", () => {
  test("are found as in CSV, with warnings at the sheet's row numbers", async () => {
    const { events, warnings } = await load(inChunks(REPORT, [999]));
    expect(events).toEqual([
      { id: 1, tag: "a", tag_2: "b", total: 2.5 },
      { id: 2, tag: null, tag_2: null, field_4: "note", total: "#DIV/0!" },
      { id: 3, tag: "plain bold", tag_2: null, total: 4, field_6: "extra\r_x0041_" },
    ]);
    expect(warnings.map(({ code, line }) => [code, line])).toEqual([
      ["sheets_skipped", undefined],
      ["title_rows_skipped", 2],
      ["repeated_header", 4],
      ["bad_cell", 7],
      ["header_again", 8],
      ["extra_fields", 9],
    ]);
    expect(warnings[0].message).toMatch(/"Sales" is read.*"Settings" or "Numbers"/);
    expect(warnings[3].message).toContain("cell F7");
  });

  test.each([
    [{ sheet: "settings" }, { secret: "x" }, 1],
    [{ sheet: 4 }, { n: 0 }, 3000],
    [{ sheet: 4, header_row: "no_header" }, { field_0: "n" }, 3001],
    [{ sheet: 4, header_row: "skip", primary_header: ["m"] }, { m: 0 }, 3000],
    [{ sheet: 4, skip_rows: 3, primary_header: ["m"] }, { m: 2 }, 2998],
    [{ sheet: "Empty" }, undefined, 0],
  ])("are chosen by %j", async (params, first, count) => {
    const { events, codes, error } = await load(REPORT, params);
    expect([events[0], events.length, codes, error]).toEqual([first, count, [], undefined]);
  });

  test("take the config's spelling, and unique_columns make the key", async () => {
    const rows = [textCell("ID") + textCell("n"), ...[1, 2].map((n) => `${textCell("a")}<c><v>${n}</v></c>`)];
    const { events, codes, stats } = await load(workbookOf(rows), { unique_columns: ["id"] });
    expect([events, codes, stats.duplicates]).toEqual([[{ id: "a", n: 1 }], ["header_case"], 1]);
  });
});

test("a workbook passes whole through decompress, whatever is around it", async () => {
  const withFolder = zip({ "xl/": "", ...workbookParts([textCell("secret"), textCell("x")]) });
  for (const book of [REPORT, withFolder]) {
    for (const input of [book, gzipSync(book), zip({ "a.xlsx": book }), tarOf({ "~$a.xlsx": "Ann", "a.xlsx": book })]) {
      const { events, error } = await outcome([["decompress"], ["xlsx_load", { sheet: 1 }]], input);
      expect([events, error]).toEqual([[{ secret: "x" }], undefined]);
    }
  }
  expect((await outcome([["decompress"], ["csv_load"]], withFolder)).rejects[0].message).toContain("xlsx_load");
});

test.each([
  ["<c><v>9007199254740993</v></c>", 9007199254740993n, []],
  ["<c><v>0.10000000000000001</v></c>", 0.1, []],
  ["<c><v>1.5E+3</v></c>", 1500, []],
  ["<x:c><x:v>1</x:v></x:c>", 1, []],
  ['<c t="d"><v>2024-05-01T12:00:00Z</v></c>', "2024-05-01T12:00:00Z", []],
  ['<c t="s"><v>0</v></c>', "東京", []],
  [textCell("&#x1F600;<![CDATA[<]]>\r\n"), "😀<\n", []],
  ["<c><f>1+1</f><v/></c>", null, ["bad_cell"]],
  ['<c t="str"><f>A1</f></c>', null, ["bad_cell"]],
  ["<c><f>1-1</f><v>0</v></c>", 0, []],
  ['<c t="inlineStr"><v>x</v><is><t>x</t></is></c>', "x", []],
  ['<c t="d"><v>2023-12-31T23:59:59.99999999999680300</v></c>', "2024-01-01T00:00:00", []],
  ['<c t="d"><v>13:29:05.12300000000004100</v></c>', "13:29:05.123", []],
  ['<c t="d"><v>2024-05-01T01:02:03.456789</v></c>', "2024-05-01T01:02:03.456789", []],
  ["<c><v>NaN</v></c>", "NaN", ["bad_cell"]],
  ['<c s="1"><v>-1</v></c>', -1, ["bad_cell"]],
])("the cell %s", async (cell, a, codes) => {
  const strings = "<si><t>東京</t><rPh><t>トウキョウ</t></rPh></si>";
  expect(await load(workbookOf([cell], { strings }), { primary_header: ["a"] })).toMatchObject({
    events: [{ a }],
    codes,
  });
});

test("a formula's 0 is doubted in a workbook that asks to be recalculated", async () => {
  const cells = "<c><f>1+1</f><v>0</v></c><c><v>0</v></c><c><f>1+1</f><v>2</v></c>";
  const book = workbookOf([cells], { properties: '<calcPr fullCalcOnLoad="1"/>' });
  const { events, warnings, stats } = await load(book, { primary_header: ["a", "b", "c"] });
  expect([events, stats.warnings]).toEqual([[{ a: 0, b: 0, c: 2 }], 1]);
  expect(warnings[0].message).toMatch(/cell A1 .* placeholder/);
});

describe("skip_footer", () => {
  const rowsOf = (count, margin = "") =>
    [
      ["id", "n"],
      ["Total", "0"],
      ...Array.from({ length: count }, (_, n) => [`a${n}`, "1"]),
      ["Total", "9"],
      [],
      ["Bye"],
    ].map((row) => margin + row.map(textCell).join(""));

  test.each([
    [2, 3, "", 2],
    [2, 3000, "", 2],
    [["Total,", "Bye,"], 3000, "", 2],
    [["Total,", ",Bye"], 3, "<c/>", 2],
    [["Bye"], 3, "", 1],
    [["Total,"], 3, "", 0],
    [100, 3, "", 6],
  ])("%j, below %i records", async (skip_footer, count, margin, filtered) => {
    const { events, warnings, stats } = await load(workbookOf(rowsOf(count, margin)), { skip_footer });
    expect([events.length, stats.read, stats.filtered]).toEqual([count + 3 - filtered, count + 3, filtered]);
    expect(warnings.map(({ code }) => code)).toEqual(filtered > 0 ? ["footer_skipped"] : []);
    if (filtered === 2)
      expect(warnings[0]).toMatchObject({ line: count + 3, message: expect.stringContaining("Total,9") });
  });

  test("takes nothing from a sheet that breaks off", async () => {
    const { events, error } = await load(workbookOf([...rowsOf(30), "<c>"]), { skip_footer: 2 });
    expect([events.length, events.at(-1).id, error.code]).toEqual([33, "Bye", "source_corrupt"]);
  });
});

test.each([
  ["General", undefined],
  ["0.00E+00", undefined],
  ['_("$"* #,##0_);[Red]\\d', undefined],
  ['0.0 "hours"', undefined],
  ["[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", "date"],
  ['[$-411]ggge"年"m"月"d"日"', "date"],
  ["m/d/yy h:mm;@", "datetime"],
  ["#,##0.00 USD", undefined],
  ["0 days", undefined],
  ["yyyy-mm-dd hh:00", "datetime"],
  ["hh:mm:ss.000", "time"],
  ["mm:ss.0", "time"],
  ["[mm]:ss", "duration"],
])("the format %s is %s", (code, format) => {
  expect(formatOfCode(code)).toBe(format);
});

test.each([
  [1, false, "1900-01-01"],
  [59, false, "1900-02-28"],
  [60, false, undefined],
  [61, false, "1900-03-01"],
  [45413.9999999999, false, "2024-05-02"],
  [2_958_465, false, "9999-12-31"],
  [2_958_466, false, undefined],
  [0.5, false, "12:00:00"],
  [0, true, "1904-01-01"],
  [60, true, "1904-03-01"],
])("the serial %d (from 1904: %s) is %s", (serial, isFrom1904, text) => {
  expect(serialText(serial, "date", isFrom1904)).toBe(text);
});

test("a row past the limit is rejected, however its cells share their text", async () => {
  const shared = '<c t="s"><v>0</v></c>';
  const rows = [shared.repeat(3), textCell("x".repeat(200)), shared];
  const bytes = workbookOf(rows, { strings: `<si><t>${"y".repeat(40)}</t></si>` });
  const { events, rejects } = await load(bytes, { primary_header: ["a"] }, { limits: { recordBytes: 100 } });
  expect(rejects.map(({ code, line }) => `${code} ${line}`)).toEqual(["record_too_large 1", "record_too_large 2"]);
  expect(events).toEqual([{ a: "y".repeat(40) }]);
  expect((await load(bytes, {}, { limits: { heldBytes: 30 } })).error.message).toMatch(/Raise limits.heldBytes/);
});

test.each(
  [
    ["source_corrupt", /bad XML/, "<c><v>2</c>"],
    ["source_corrupt", /bad XML/, textCell("&bomb;")],
    ["source_corrupt", /too deep/, "<a>".repeat(100)],
    ["source_corrupt", /out of place/, '<c r="XFE3"><v>1</v></c>'],
    ["source_corrupt", /text that is missing/, '<c t="s"><v>0</v></c>'],
    ["source_unsupported", /too large/, textCell("x".repeat(33 << 20))],
  ].map(([code, message, row]) => ({ code, message, row })),
)("damage is $code after the rows before it: $message", async ({ code, message, row }) => {
  const { events, error } = await load(workbookOf([textCell("n"), "<c><v>1</v></c>", row]));
  expect([events, error.code, error.message]).toEqual([[{ n: 1 }], code, expect.stringMatching(message)]);
});

test("a cut anywhere is an error, after the rows before it if the texts and formats came first", async () => {
  const book = workbookOf([textCell("n"), ...[1, 2, 3].map((n) => `<c><v>${n}</v></c>`)]);
  const cut = await load(book.subarray(0, book.indexOf("<v>3")));
  expect([cut.events, cut.error.code]).toEqual([[{ n: 1 }, { n: 2 }], "source_truncated"]);
  for (let length = 10; length < REPORT.length; length += 1499)
    expect((await load(REPORT.subarray(0, length))).error.code, `${length}`).toBe("source_truncated");
});

test.each([
  ["not_xlsx", /csv_load/, Buffer.from("a,b\n")],
  ["not_xlsx", /decompress/, zip({ "a.xlsx": REPORT })],
  ["missing_step", /decompress/, gzipSync(REPORT)],
  ["missing_step", /password/, Buffer.from("d0cf11e0a1b11ae100000000", "hex")],
  ["sheet_not_found", /"Settings" or "Empty" or "Sales"/, REPORT],
])("fails with %s: %s", async (code, message, bytes) => {
  expect((await load(bytes, { sheet: "Sails" })).error).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test("a date whose styles are lost fails the source, instead of becoming a number", async () => {
  const { "xl/styles.xml": _lost, ...parts } = workbookParts(["<c><v>7</v></c>", '<c s="1"><v>45000</v></c>']);
  const { events, error } = await load(zip(parts), { primary_header: ["a"] });
  expect([events, error?.code]).toEqual([[{ a: 7 }], "source_corrupt"]);
});
