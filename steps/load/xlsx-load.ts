import * as v from "valibot";
import { loadFileStep } from "../../src/step/declare.ts";
import type { Work } from "../../src/step/kinds.ts";
import { count, described, names } from "../../src/step/params.ts";
import { checkHeaderNames } from "../shared/header-names.ts";
import { keyFromColumns, uniqueColumns, uniqueSeparator } from "../shared/key-columns.ts";
import { skipFooter } from "../shared/skip-footer.ts";

export const xlsxLoad = loadFileStep({
  name: "xlsx_load",
  summary: "Load each row of one sheet of an Excel workbook as an event.",
  details: `The sheet streams, and the workbook's table of texts is held in memory. Input that is not a local file is first
copied to a temporary one. A row's line is its number in the sheet. Without \`unique_columns\` its token is the hash of its
values, so equal rows are duplicates.

The header is found and tidied as in \`csv_load\`, with the same warnings: title rows above it, blank rows and copies of it
are skipped, a repeated name becomes \`tag_2\`, and a cell without a name becomes \`field_N\`. Hidden rows and columns are
read. Merged cells have their value in the first. Excel's lock files (\`~$*\`) give no events.

For \`skip_footer\`, a row's text is its values joined by commas, with or without the empty cells at its start. A footer
counts as read and filtered, with a \`footer_skipped\` warning. There is no \`headers\` parameter, since a
sheet cannot tell a short row from one whose last cells are empty.

| Cell | Value |
|---|---|
| Text | The text as typed, even if it looks like a number |
| A number | The number, without its format: 25% is \`0.25\`. Under a format of only zeros, such as \`00000\`, an integer is text: \`"00123"\` |
| A date, in the 1900 or 1904 system | ISO 8601 text without a zone, for \`time_convert\`: \`"2024-05-01"\`, or \`"2024-05-01T12:00:00"\` if the format or the value has a time. Milliseconds follow unless they are zero |
| A time; a duration | \`"14:02:11"\`; \`"36:05:00"\` |
| TRUE, FALSE | A boolean |
| Empty | Null |
| A formula | Its saved result. If the writer saved none, null, with a \`bad_cell\` warning. A 0 gives that warning too if the workbook asks to be recalculated, since XlsxWriter saves 0 for every formula |
| An error | Its text, such as \`"#N/A"\`, with that warning |
| An impossible date, such as a negative one | The number, with that warning |

Damage ends the source after the rows before it. Most writers put the texts and formats after the sheets, so a file
that is cut short seldom gives any. Workbooks in xls, xlsb or ods, and those with a password, cannot be read.`,
  params: {
    sheet: v.optional(
      described(
        v.union([v.string(), v.pipe(v.number(), v.integer(), v.minValue(1))]),
        "The sheet's name, or its number from 1, counting hidden sheets but not charts. Default: the first visible one that has cells, with a warning if others have some.",
      ),
    ),
    header_row: v.optional(
      described(
        v.picklist(["use", "skip", "no_header"]),
        "Whether the first row names the columns, is skipped, or is data. Default: `use`, or `no_header` with `primary_header`.",
      ),
    ),
    primary_header: v.optional(names("The names of the columns from A on, unless `header_row` is `use`.")),
    skip_rows: v.optional(count("The number of rows above the header, blank ones included.")),
    skip_footer: skipFooter("blank ones"),
    unique_columns: uniqueColumns(),
    unique_separator: uniqueSeparator(),
  },
  examples: [
    {
      params: { sheet: "Sales" },
      input: {
        base64:
          "UEsDBBQAAAAIAG2XmV1gJJ9GMQAAAEIAAAAPAAAAeGwvd29ya2Jvb2sueG1ssynPL8pOys/PtrMpzkhNLSmG0gp5ibmptkrBiTmpxUoKmSm2SoZK+nY2+jBF+nB9AFBLAwQUAAAACABtl5ldb9J1UE0AAACIAAAAGgAAAHhsL19yZWxzL3dvcmtib29rLnhtbC5yZWxzswlKzUksyczPK87ILCi2s0HmKnim2CoZKimEVBak2iqV5xdlF2ekppYABRKL0lNLgHJ6Fbk5SvpYdBnBdBWXVOakFiO0GMG06KNaDABQSwMEFAAAAAgAbZeZXfLOQHwyAAAARAAAAAgAAAB4bC8yLnhtbLMpLqnMSQ3OSE0tsbNJTs3JiUgrtrOpSNMHEQp5pbluuSWeKbZKRkZKQCF9uAp9JH0AUEsDBBQAAAAIAG2XmV0RBqy6ZgAAANYAAAAIAAAAeGwvMS54bWyzKc8vyi7OSE0tsbMBUy6JJYl2NkX55XY2yQoltkrFJUVKdjZldsn5Kak2+mV2NvrJaDIFRZnJOKQSS+Di+mAjMc01MDBH6AUJGOmZIhlWbKtkCFZnYmpiaIwkBTFPH8nN+givAABQSwECFAMUAAAACABtl5ldYCSfRjEAAABCAAAADwAAAAAAAAAAAAAAgAEAAAAAeGwvd29ya2Jvb2sueG1sUEsBAhQDFAAAAAgAbZeZXW/SdVBNAAAAiAAAABoAAAAAAAAAAAAAAIABXgAAAHhsL19yZWxzL3dvcmtib29rLnhtbC5yZWxzUEsBAhQDFAAAAAgAbZeZXfLOQHwyAAAARAAAAAgAAAAAAAAAAAAAAIAB4wAAAHhsLzIueG1sUEsBAhQDFAAAAAgAbZeZXREGrLpmAAAA1gAAAAgAAAAAAAAAAAAAAIABOwEAAHhsLzEueG1sUEsFBgAAAAAEAAQA8QAAAMcBAAAAAA==",
        described: "a workbook with a header and one row: a text, a number and a date",
      },
      output: { code: "007", price: 2.5, at: "2024-05-01T12:00:00" },
    },
  ],
  async build(params, step) {
    checkHeaderNames(params.primary_header ?? [], ["primary_header"], step);
    const afterLoad = keyFromColumns(params.unique_columns, params.unique_separator, step);
    const { readXlsx } = await import("../../src/formats/xlsx/read.ts");
    const read: Work["loadFile"] = (part, reading, wanted) => readXlsx(part, reading, wanted, params);
    return Object.assign(read, { afterLoad });
  },
});
