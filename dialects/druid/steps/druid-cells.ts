import * as v from "valibot";
import { float, hugeInteger, readNumber } from "../../../src/lib/values/numbers.ts";
import type { Value } from "../../../src/lib/values/value.ts";
import { eventStep } from "../../../src/step/declare.ts";
import { described, flag } from "../../../src/step/params.ts";
import { columnLister } from "../runtime/columns.ts";

function numberOrText(cell: string): Value {
  const number = cell.trim() === cell ? readNumber(cell) : undefined;
  if (number === undefined) return cell;
  return /[.e]/i.test(cell) ? float(Number(number)) : (hugeInteger(cell) ?? (number || 0));
}

export const druidCells = eventStep({
  name: "druid_cells",
  summary: "Read every text column as Druid reads the cells of CSV, TSV and regex input.",
  params: {
    listDelimiter: v.optional(
      described(
        v.pipe(v.string(), v.minLength(1)),
        "A cell that holds this text is split into a list. Defaults to Ctrl-A.",
      ),
      "\u0001",
    ),
    emptyAsNull: v.optional(flag("Whether an empty cell becomes null."), false),
    tryParseNumbers: v.optional(flag("Whether cells and list items that spell numbers become numbers."), false),
  },
  examples: [
    {
      params: { listDelimiter: "|", emptyAsNull: true },
      input: { tags: "a|b", note: "" },
      output: { tags: ["a", "b"], note: null },
    },
  ],
  build({ listDelimiter, emptyAsNull, tryParseNumbers }) {
    const columnsOf = columnLister();
    const item = tryParseNumbers ? numberOrText : (cell: string) => cell;
    return (row) => {
      for (const column of columnsOf(row)) {
        const cell = row.get(column);
        if (typeof cell !== "string") continue;
        const value = cell.includes(listDelimiter) ? cell.split(listDelimiter).map(item) : item(cell);
        if (value !== cell) row.set(column, value);
        else if (emptyAsNull && cell === "") row.set(column, null);
      }
    };
  },
});
