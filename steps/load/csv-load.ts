import * as v from "valibot";
import type { CsvOptions } from "../../src/formats/csv/dialect.ts";
import { CsvFraming } from "../../src/formats/csv/framing.ts";
import { type CsvLayout, csvLoader } from "../../src/formats/csv/loader.ts";
import { resumeCsv } from "../../src/formats/csv/resume.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import { loadStep } from "../../src/step/declare.ts";
import { count, described, flag, names } from "../../src/step/params.ts";
import { checkHeaderNames } from "../shared/header-names.ts";
import { keyFromColumns, uniqueColumns, uniqueSeparator } from "../shared/key-columns.ts";
import { lineStart, lineStarts, skipFooter } from "../shared/skip-footer.ts";

const isMark = (text: string): boolean => /^[^\r\n\0]$/u.test(text);
const mark = (description: string) =>
  v.optional(
    described(
      v.pipe(v.string(), v.check(isMark, 'it must be one character, and no line end. A tab is "\\t".')),
      description,
    ),
  );

export const csvLoad = loadStep({
  name: "csv_load",
  summary: "Read CSV rows as events, and give each a token.",
  details: `Quoting follows Python's \`csv\` module, and every value stays the text that was typed; \`cast\` makes numbers.

- A \`sep=;\` line is obeyed. Rows that hold only spaces and separators are skipped.
- Header names are trimmed. A repeated one becomes \`tag_2\`, with a warning. A blank one becomes \`field_N\`, counted
  from 0, where the cell is not empty. A name that the config spells in another letter case takes the config's
  spelling, with a warning.
- Extra fields are named \`field_N\`, and a short row lacks the later columns. Both give a warning.
- Title rows above the header are skipped, with a warning that quotes them, if the first 20 rows show one of these:
  the first row has none of the config's columns and a later one has most; a blank row separates narrow rows from a
  wider one; or one-cell rows stand above a row of distinct words, itself above a number or a date. A live stream
  that goes quiet is judged on the rows so far. With \`skip_rows\` or \`no_header\`, nothing is guessed.
- A header that looks like a title, or like a record, gives a warning.
- Where files were joined, a row that repeats the header is skipped with a warning, and so is a copy of a title or
  \`sep=\` line. With one column such a row may be a value, so it is kept. So is a row with the header's names in another
  order, and the rows below it keep the first header. Both give a warning.
- Quotes that look like part of the data give a warning: text after a closing quote, as in \`"Best" deal\` or
  \`"say \\"hi\\""\`, and a quoted field that joins lines which look like whole rows. Set \`quotechar\` to \`""\`, or
  \`escapechar\` to a backslash.
- A quote that never closes rejects its own row, and reading resumes at the next line. So does a quoted field that
  spans lines and whose closing quote is followed by anything but a separator, where Python would merge the rows.
- Comments and the footer count as read and filtered, and a footer gives a \`footer_skipped\` warning that quotes it.
  A row that may be the footer waits for the next rows or the end of its source, also on a live stream and in a file
  that is still being written. A source that breaks off has no footer, and neither do replayed rejects. Where files were
  joined, only the last footer is skipped: use \`comment\` for the others.
- A header that cannot be read fails the source. A row may have 500,000 fields.`,
  traits: { joinsLines: true },
  params: {
    delimiter: mark(
      "The separator. Default: whichever of comma, semicolon, tab and pipe gives the header the most fields.",
    ),
    header_row: v.optional(
      described(
        v.picklist(["use", "skip", "no_header"]),
        "Whether the first row names the columns, is skipped, or is data. Default: `use`, or `no_header` with `primary_header` or `headers`.",
      ),
    ),
    primary_header: v.optional(names("The column names for a row that no other header fits.")),
    headers: v.optional(
      described(v.array(v.array(v.string())), "Lists of column names. A row takes the one with its number of fields."),
    ),
    skip_rows: v.optional(count("The number of lines above the header, blank ones included.")),
    comment: v.optional(
      described(
        v.union([lineStart, lineStarts]),
        "Skip each line that starts with this text, such as `#`, or with one in this list, unless it is within a quoted field.",
      ),
    ),
    skip_footer: skipFooter("blank ones and comments"),
    quotechar: v.optional(
      described(
        v.pipe(
          v.string(),
          v.check(
            (text) => text === "" || isMark(text),
            'it must be one character and no line end, or "" for no quoting.',
          ),
        ),
        'The quote, or `""` where quotes are plain text, as in most TSV. Default: `"`.',
      ),
    ),
    doublequote: v.optional(flag("Whether two quotes within a quoted field stand for one. Default: true.")),
    escapechar: mark("Removes any special meaning from the character after it. Default: none."),
    skipinitialspace: v.optional(
      flag("Whether spaces after a separator are dropped. Default: true if the header has one after each."),
    ),
    unique_columns: uniqueColumns(),
    unique_separator: uniqueSeparator(),
  },
  examples: [
    { input: 'User,Note\nJohn,"late, again"\n', output: [{ User: "John", Note: "late, again" }] },
    { params: { primary_header: ["id", "price"] }, input: "7;2.50\n", output: [{ id: "7", price: "2.50" }] },
    {
      params: { comment: "#" },
      input: "# meter 4\nat,kwh\n09:00,1.5\n",
      output: [{ at: "09:00", kwh: "1.5" }],
    },
  ],
  build(params, step) {
    checkOptions(params, step);
    return {
      // After an escaped line end, an empty line closes the row.
      needsEmptyLines: params.escapechar !== undefined,
      start: (source) => new CsvFraming(params, source),
      resume: (source, saved, line) => resumeCsv(params, source, saved, line),
      loader: (layout: CsvLayout) => csvLoader(layout, params),
      afterLoad: keyFromColumns(params.unique_columns, params.unique_separator, step),
    };
  },
});

function checkOptions(
  { delimiter, quotechar = '"', escapechar, primary_header = [], headers = [] }: CsvOptions,
  step: StepBuilder,
): void {
  if (delimiter === quotechar) step.problem(["delimiter"], "the delimiter and quotechar must differ.");
  if (escapechar !== undefined && (escapechar === quotechar || escapechar === delimiter)) {
    step.problem(
      ["escapechar"],
      "escapechar must differ from the delimiter and quotechar. Doubled quotes are read without it.",
    );
  }
  checkHeaderNames(primary_header, ["primary_header"], step);
  for (const [index, names] of headers.entries()) {
    checkHeaderNames(names, ["headers", index], step);
    if (headers.findIndex((other) => other.length === names.length) === index) continue;
    step.problem(
      ["headers", index],
      `two headers have ${names.length} names, but a row's header is chosen by its number of fields.`,
    );
  }
}
