import { crc32, deflateRawSync } from "node:zlib";
import { fileCase, ladder } from "./checks.mjs";
import { bytesOf, range, word } from "./inputs.mjs";

const MB = 1_000_000;
const short = (value) => word(value).subarray(0, 2);

function zip(entries) {
  const [files, directory] = [[], []];
  let offset = 0;
  for (const [name, text] of Object.entries(entries)) {
    const data = deflateRawSync(text, { level: 1 });
    const sizes = [crc32(text), data.length, Buffer.byteLength(text), name.length].map(word);
    const fields = bytesOf(short(20), short(0), short(8), word(0), sizes);
    directory.push(bytesOf("PK\x01\x02\0\0", fields, Buffer.alloc(10), word(offset), name));
    files.push(bytesOf("PK\x03\x04", fields, name, data));
    offset += files.at(-1).length;
  }
  const [listing, count] = [bytesOf(directory), short(directory.length)];
  return bytesOf(files, listing, "PK\x05\x06", word(0), count, count, word(listing.length), word(offset), short(0));
}

const each = (count, textOf) => range(count).map(textOf).join("");
const text = (content) => `<c t="inlineStr"><is><t>${content}</t></is></c>`;
const row = (cells) => `<row>${cells}</row>`;
const related = (id, type, target) => `<Relationship Id="${id}" Type="http://x/${type}" Target="${target}"/>`;
const sheetOf = (rows) => `<worksheet><sheetData>${rows}</sheetData></worksheet>`;

/** The sheet has a header and a row before `rows`, and a row after them. */
function workbook(rows, { strings = "", sheets = "", other = "" } = {}) {
  const parts = [
    related("a", "worksheet", "a.xml"),
    related("b", "worksheet", "b.xml"),
    related("s", "sharedStrings", "s.xml"),
  ];
  return zip({
    "xl/workbook.xml": `<workbook><sheets><sheet name="One" r:id="a"/>${sheets}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${parts.join("")}</Relationships>`,
    "xl/s.xml": `<sst>${strings}</sst>`,
    "xl/a.xml": sheetOf(`${row(text("name"))}${row(text("first"))}${rows}${row(text("last"))}`),
    "xl/b.xml": sheetOf(other),
  });
}

const read = (sizes, content, expected) =>
  fileCase({ config: [["xlsx_load", { skip_rows: 0 }]], sizes, content, expected });
const withRows = (size) => ({ emitted: size + 2 });
const emits = (emitted) => () => ({ emitted });
const stops = (error) => () => ({ emitted: 1, error });
const tooLarge = () => ({ emitted: 2, rejects: ["record_too_large"] });

export const xlsx = {
  "xlsx: rows with texts of their own": read(
    ladder(300_000),
    (size) =>
      workbook(
        each(size, (n) => row(`<c t="s"><v>${n}</v></c>`)),
        { strings: each(size, (n) => `<si><t>text ${n}</t></si>`) },
      ),
    withRows,
  ),
  "xlsx: rows with a cell in the last column": read(
    ladder(10_000),
    (size) => workbook(each(size, (n) => row(`<c r="XFD1"><v>${n}</v></c>`))),
    withRows,
  ),
  "xlsx: empty rows": read(ladder(2 * MB), (size) => workbook("<row/>".repeat(size)), emits(2)),
  "xlsx: rows that share a long text": read(
    ladder(100),
    (size) =>
      workbook(
        each(size, (n) => row(`<c t="s"><v>0</v></c><c><v>${n}</v></c>`)),
        { strings: `<si><t>${"x".repeat(5 * MB)}</t></si>` },
      ),
    withRows,
  ),
  "xlsx: cells that share a long text": read(
    [16_000],
    (size) => workbook(row('<c t="s"><v>0</v></c>'.repeat(size)), { strings: `<si><t>${"x".repeat(MB)}</t></si>` }),
    tooLarge,
  ),
  "xlsx: a long cell": read([30 * MB], (size) => workbook(row(text("x".repeat(size)))), tooLarge),
  "xlsx: a cell too long to skip": read(
    [100 * MB],
    (size) => workbook(row(text("x".repeat(size)))),
    stops("source_unsupported"),
  ),
  "xlsx: a cell of entities": read(
    [6 * MB],
    (size) => workbook(row(text("&lt;".repeat(size)))),
    stops("source_unsupported"),
  ),
  "xlsx: a cell of carriage returns": read(
    [15 * MB],
    (size) => workbook(row(text(`x${"\r".repeat(size)}`))),
    stops("source_unsupported"),
  ),
  "xlsx: a cell of tiny runs": read([9 * MB], (size) => workbook(row(text(`${"x</t><t>".repeat(size)}`))), emits(3)),
  "xlsx: a cell of escapes": read(ladder(2 * MB), (size) => workbook(row(text("_x0041_".repeat(size)))), emits(3)),
  "xlsx: a number of many digits": read(
    ladder(8 * MB),
    (size) => workbook(row(`<c><v>${"7".repeat(size)}</v></c>`)),
    emits(3),
  ),
  "xlsx: a comment of dashes": read(
    [15 * MB],
    (size) => workbook(`<!--${"-x".repeat(size)}-->`),
    stops("source_unsupported"),
  ),
  "xlsx: nesting": read([MB], (size) => workbook("<a>".repeat(size)), stops("source_corrupt")),
  "xlsx: long attributes on open elements": read(
    [20],
    (size) => workbook(`<a b="${"x".repeat(15 * MB)}">`.repeat(size)),
    stops("source_unsupported"),
  ),
  "xlsx: sheets that share an empty part": read(
    ladder(2000),
    (size) =>
      workbook("", { sheets: each(size, (n) => `<sheet name="${n}" r:id="b"/>`), other: "<row/>".repeat(10 * size) }),
    emits(2),
  ),
  "xlsx: sheets that are listed far apart": read(
    [5000],
    (size) =>
      workbook("", {
        sheets: each(size, (n) => `<sheet name="the sheet number ${n}" r:id="b"/>${" ".repeat(65_536)}`),
      }),
    emits(2),
  ),
};
