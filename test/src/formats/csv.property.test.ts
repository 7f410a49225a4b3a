import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runPipeline } from "../../../api/index.ts";
import { check } from "../../support/property.ts";
import { collect, inChunks, outcome, withoutToken } from "../../support/run.ts";

const cell = fc.array(
  fc.constantFrom(
    "a",
    "1",
    "é",
    "🚀",
    " ",
    ",",
    ";",
    "\t",
    "§",
    "¦",
    '"',
    "'",
    "\\",
    "\n",
    "\r\n",
    "\r",
    "\u0001",
    "abcdefghijklmnopq",
  ),
  { maxLength: 5 },
);
const table = fc.record({
  rows: fc.array(fc.tuple(cell, cell, cell, fc.boolean()), { maxLength: 30 }),
  delimiter: fc.constantFrom(",", ";", "\t", "§"),
  quote: fc.constantFrom('"', "'", "¦"),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  sizes: fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 3 }),
});

function csvText({ rows, delimiter, quote, lineEnd }) {
  const field = (pieces, always) => {
    const text = pieces.join("");
    const needsQuotes = always || text.includes(delimiter) || text.includes(quote) || /[\r\n]/.test(text);
    return needsQuotes ? quote + text.replaceAll(quote, quote + quote) + quote : text;
  };
  const lines = rows.map(([a, b, c, always], n) =>
    [field(a, always), n, field(b, false), field(c, always)].join(delimiter),
  );
  return [["a", "n", "b", "c"].join(delimiter), ...lines].join(lineEnd);
}

test("well-formed CSV reads as csv-parse reads it, in any chunks", () =>
  check(
    fc.asyncProperty(table, async (given) => {
      const { delimiter, quote, lineEnd, sizes } = given;
      const text = csvText(given);
      const expected = parse(text, { columns: true, delimiter, quote, escape: quote, record_delimiter: lineEnd });
      const config = [["csv_load", { delimiter, quotechar: quote, skip_rows: 0 }]];
      const { events, rejects, error } = await outcome(config, inChunks(text, sizes));
      expect({ events, rejects, error }).toEqual({ events: expected, rejects: [], error: undefined });
      const written = await collect(runPipeline(config, text).lines());
      expect(written.map((line) => withoutToken(JSON.parse(line)))).toEqual(expected);
    }),
  ));

test("however quotes stray, every line is in an event or a reject", () =>
  check(
    fc.asyncProperty(
      fc.array(fc.array(fc.constantFrom('"', '"', ",", "x", '""'), { maxLength: 4 }), { maxLength: 25 }),
      fc.integer({ min: 1, max: 60 }),
      async (lines, size) => {
        const text = `a,b\n${lines.map((pieces, n) => `${pieces.slice(0, 2).join("")}<${n}>${pieces.slice(2).join("")}`).join("\n")}`;
        const { events, rejects } = await outcome([["csv_load", { skip_rows: 0 }]], inChunks(text, [size]), {
          limits: { recordBytes: 60 },
        });
        const marks = JSON.stringify([events, rejects.map(({ raw }) => raw)]).match(/<\d+>/g) ?? [];
        expect(marks.sort()).toEqual(lines.map((_, n) => `<${n}>`).sort());
      },
    ),
  ));
