import fc from "fast-check";
import { expect, test } from "vitest";
import { chunkSizes, essence, expectExplained } from "../../support/damage.ts";
import { check } from "../../support/property.ts";
import { inChunks, outcome } from "../../support/run.ts";
import { among, often } from "../step/kernel/arbitraries.ts";
import { zip } from "./bytes.ts";
import { textCell, workbookOf, workbookParts } from "./xlsx-files.ts";

const COLUMNS = ["A", "B", "C", "D"];
const load = (input, params = { primary_header: COLUMNS }) =>
  outcome([["xlsx_load", params]], input, { dedupe: false });

/** Each value, and the cell that holds it. */
const CELLS = [
  [null, ""],
  [null, "<c/>"],
  [7, "<c><v>7</v></c>"],
  [true, '<c t="b"><v>1</v></c>'],
  ["shared", '<c t="s"><v>0</v></c>'],
  ["a<é", textCell("a&lt;</t><t><![CDATA[é]]>")],
  ["2023-03-15", '<c s="1"><f>A1</f><v>45000</v></c>'],
];
const STRINGS = { strings: "<si><t>shared</t></si>" };
const grid = fc.array(fc.tuple(...COLUMNS.map(() => among(...CELLS))), { minLength: 1, maxLength: 30 });
const bookOf = (rows) =>
  workbookOf(
    rows.map((cells) => cells.map(([, xml], at) => xml.replace("<c", `<c r="${COLUMNS[at]}1"`)).join("")),
    STRINGS,
  );
const eventsOf = (rows) =>
  rows
    .filter((cells) => cells.some(([value]) => value !== null))
    .map((cells) => Object.fromEntries(cells.map(([value], at) => [COLUMNS[at], value])));

test("a sheet with gaps, in any chunks, gives each cell in its column", () =>
  check(
    fc.asyncProperty(grid, chunkSizes, async (rows, sizes) => {
      expect(essence(await load(inChunks(bookOf(rows), sizes)))).toEqual(essence(await load(bookOf(rows))));
      expect((await load(bookOf(rows))).events).toEqual(eventsOf(rows));
    }),
    { numRuns: 20 },
  ));

test("a workbook that is cut or changed gives all its rows, or fails", () =>
  check(
    fc.asyncProperty(grid, fc.noBias(fc.nat()), fc.nat(255), fc.boolean(), async (rows, place, byte, isCut) => {
      const book = bookOf(rows);
      const at = 1 + (place % (book.length - 1));
      const result = await load(isCut ? book.subarray(0, at) : book.fill(byte, at, at + 1));
      expectExplained(result);
      if (!result.error) expect(result.events).toEqual(eventsOf(rows));
    }),
    { numRuns: 60 },
  ));

const odd = among(
  "",
  " ",
  "0",
  "1",
  "-1",
  "0.5",
  "60",
  "1e999",
  "2958466",
  "NaN",
  "A1",
  "XFE1",
  "x",
  "1".repeat(30),
  "_xD800_",
  "24:61:00.00000000001",
);

test("cells of any type, style and value are read or refused, under any header rule", () => {
  const cell = fc
    .tuple(among("n", "s", "b", "d", "e", "str", "inlineStr", "?"), often(among("0", "1"), odd), among("", "<f/>"), odd)
    .map(([type, style, formula, value]) => `<c t="${type}" s="${style}">${formula}<v>${value}</v></c>`);
  const rows = fc.array(
    fc.array(cell, { maxLength: 4 }).map((cells) => cells.join("")),
    { maxLength: 5 },
  );
  const params = among(
    {},
    { skip_rows: 1 },
    { skip_footer: 1 },
    { skip_footer: ["x"] },
    { header_row: "no_header", primary_header: ["a"] },
  );
  return check(
    fc.asyncProperty(rows, params, async (sheet, given) =>
      expectExplained(await load(workbookOf(sheet, STRINGS), given)),
    ),
    { numRuns: 80 },
  );
});

test("a cell among misplaced elements is never lost in silence", () => {
  const { element } = fc.letrec((tie) => ({
    element: fc.oneof(
      { maxDepth: 3 },
      among("<c><v>?</v></c>"),
      fc
        .tuple(among("row", "row", "row", "c", "sheetData", "other"), fc.array(tie("element"), { maxLength: 3 }))
        .map(([name, children]) => `<${name}>${children.join("")}</${name}>`),
    ),
  }));
  return check(
    fc.asyncProperty(fc.array(element, { maxLength: 3 }), async (elements) => {
      const values = [];
      const xml = elements.join("").replaceAll("?", () => values.push(values.length + 1));
      const result = await load(
        zip({ ...workbookParts([]), "xl/sheet.xml": `<worksheet><sheetData>${xml}</sheetData></worksheet>` }),
      );
      expectExplained(result);
      if (!result.error) expect(result.events.flatMap(Object.values).filter(Boolean)).toEqual(values);
    }),
    { numRuns: 60 },
  );
});
