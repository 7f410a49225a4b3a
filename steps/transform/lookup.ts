import * as v from "valibot";
import { messageOf } from "../../src/lib/errors.ts";
import { didYouMean } from "../../src/lib/suggest.ts";
import {
  type ColumnRef,
  isSameColumn,
  type Path,
  pathOf,
  quoteColumn,
  rootOf,
  valueAt,
} from "../../src/lib/values/path.ts";
import { fromPlain } from "../../src/lib/values/plain.ts";
import { preview, textOf } from "../../src/lib/values/text.ts";
import { TOKEN, type Value, type ValueObject } from "../../src/lib/values/value.ts";
import { Column } from "../../src/row/names.ts";
import type { Row } from "../../src/row/row.ts";
import { ParamError, type StepBuilder, type StepFile } from "../../src/step/builder.ts";
import { eventStep } from "../../src/step/declare.ts";
import { anyValue, column, columns, described, text } from "../../src/step/params.ts";
import { objectOf } from "../../src/step/value-params.ts";

type Cells = (Value | undefined)[];

const JSON_NAME = /\.(?:json|ndjson|jsonl)(?:\.(?:gz|bz2|zst|zip))?$/i;

export const lookup = eventStep({
  name: "lookup",
  summary: "Copy columns from the row of a table whose key matches a column.",
  details:
    'A key matches by text, so the number `7` finds the CSV cell `"7"`. No match leaves the event as it is, and so ' +
    "does a cell that the row lacks. If rows share a key, the first is used, with a warning if they differ. " +
    "The table is held in memory. `file` is read once for a compiled config, before any input, and " +
    "`allowCode: false` refuses it unless the option `files` [grants it](api.md#granting-files). " +
    "It is JSON when its path ends in `.json`, `.ndjson` or `.jsonl`, and otherwise " +
    "CSV with a header; it is UTF-8 unless it has a BOM, and may be compressed.",
  params: {
    column: column("The event's column to look up."),
    file: v.optional(
      text("A CSV, JSON or NDJSON file, relative to the working directory or named in `files`. Give this or `table`."),
    ),
    table: v.optional(described(v.array(objectOf(anyValue("A cell."))), "The rows, as objects. Give this or `file`.")),
    key: v.optional(
      column("The table's column to match. Defaults to `column`, or to the last key of a path that the table lacks."),
    ),
    columns: v.optional(columns("The table's columns to copy. Defaults to all but `key`.")),
  },
  examples: [
    {
      params: { column: "sku", table: [{ id: "a1", name: "Kettle", cost: 12 }], key: "id", columns: ["name"] },
      input: { sku: "a1" },
      output: { sku: "a1", name: "Kettle" },
    },
  ],
  build({ file, table, key, columns: names, column: name }, step) {
    const source = file === undefined ? undefined : step.file(file);
    const input = step.reads(name);
    const outputs = names?.map((output) => step.writes(output));
    if (names === undefined) step.writesUnknown();
    const join = (rows: ValueObject[]) => joinTo(rows, key ?? defaultKey(name, rows), input, outputs, step);
    if (table !== undefined && file === undefined) return join(fromPlain(table) as ValueObject[]);
    if (source !== undefined && table === undefined) return readRows(source, step).then(join);
    throw new ParamError(file === undefined ? [] : ["table"], 'give one of "file" and "table"');
  },
});

async function readRows(file: StepFile, step: StepBuilder): Promise<ValueObject[]> {
  const load = JSON_NAME.test(file.path) ? [["unpack_json_array"], ["json_load"]] : [["csv_load"]];
  try {
    return await step.readFile(file, [["decompress"], ...load]);
  } catch (error) {
    const reason = messageOf(error).replaceAll(file.path, () => file.name);
    throw new ParamError(["file"], `cannot read the table: ${reason}`, "bad_table");
  }
}

function hasColumn(rows: readonly ValueObject[], column: ColumnRef): boolean {
  return rows.some((row) => valueAt(row, pathOf(column)) !== undefined);
}

function defaultKey(column: ColumnRef, rows: readonly ValueObject[]): ColumnRef {
  return hasColumn(rows, column) ? column : `${pathOf(column).findLast((key) => typeof key === "string")}`;
}

function joinTo(rows: ValueObject[], key: ColumnRef, input: Column, chosen: Column[] | undefined, step: StepBuilder) {
  const present = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) present.add(name);
  const requireColumn = (column: ColumnRef, ...path: (string | number)[]) => {
    if (rows.length === 0 || hasColumn(rows, column)) return;
    const hint = present.has(rootOf(column)) ? "" : didYouMean(rootOf(column), present);
    step.problem(path, `the table has no column ${quoteColumn(column)}.${hint}`, "bad_table");
  };
  requireColumn(key, "key");
  for (const [index, { keys }] of (chosen ?? []).entries()) requireColumn(keys, "columns", index);
  const outputs =
    chosen ?? [...present].filter((name) => !isSameColumn(name, key) && name !== TOKEN).map((name) => new Column(name));
  const { index, ambiguous } = indexRows(rows, pathOf(key), outputs);

  return (row: Row) => {
    const value = row.get(input);
    if (value === undefined || value === null) return;
    const cells = index.get(textOf(value));
    if (cells === undefined) return;
    if (ambiguous.has(cells)) {
      step.handle.warn(
        row,
        "ambiguous_key",
        () => `differing rows of the table have the key ${preview(value)}; the first is used`,
      );
    }
    for (let at = 0; at < outputs.length; at++) {
      const cell = cells[at];
      if (cell !== undefined) row.set(outputs[at], cell);
    }
  };
}

/** Each key's cells, in the order of `outputs`, and those of them that a later row contradicts. */
function indexRows(rows: readonly ValueObject[], key: Path, outputs: readonly Column[]) {
  const index = new Map<string, Cells>();
  const ambiguous = new Set<Cells>();
  const textOfCells = (cells: Cells) => textOf(cells.map((cell) => cell ?? null));
  for (const row of rows) {
    const value = valueAt(row, key) ?? null;
    if (value === null) continue;
    const cells = outputs.map(({ keys }) => valueAt(row, keys));
    const first = index.get(textOf(value));
    if (first === undefined) index.set(textOf(value), cells);
    else if (textOfCells(first) !== textOfCells(cells)) ambiguous.add(first);
  }
  return { index, ambiguous };
}
