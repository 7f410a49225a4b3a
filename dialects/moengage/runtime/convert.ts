import { preview } from "../../../src/lib/values/text.ts";
import { getKey, isObject, setKey, type Value, type ValueObject } from "../../../src/lib/values/value.ts";
import { Column } from "../../../src/row/names.ts";
import type { Origin } from "../../../src/row/origin.ts";
import type { Row } from "../../../src/row/row.ts";
import type { StepBuilder } from "../../../src/step/builder.ts";
import { cellTypeOf } from "./cells.ts";
import { describeFile, type ImportFile } from "./import-file.ts";
import { type Import, type MappedEntry, mappedEntries, typeOf } from "./manifest.ts";

/** Replaces a row's columns with its attributes, or rejects it. `cells` has the column of each mapped entry. */
export function compileImport(spec: Import, cells: readonly Column[], step: StepBuilder): (row: Row) => void {
  const attributes = mappedEntries(spec).map((entry, at) => ({
    entry,
    cell: cellReader(entry, cells[at]),
    type: cellTypeOf(entry),
  }));
  // A file is described at its first row, which also gives its date and its warnings.
  step.needsOneThread();
  const files = new WeakMap<Origin, ImportFile>();
  return (row) => {
    let file = files.get(row.origin);
    if (!file) {
      file = describeFile(spec, row, step.handle);
      files.set(row.origin, file);
    }
    if (file.problem) return step.handle.reject(row, "missing_attribute", file.problem);

    const event: ValueObject = file.eventName === undefined ? {} : { event_name: file.eventName };
    const problems: string[] = [];
    const filled: MappedEntry[] = [];
    for (const { entry, cell, type } of attributes) {
      const value = cell(row);
      if (value === undefined) continue;
      filled.push(entry);
      const attribute = type.read(value);
      if (attribute !== undefined) setKey(event, entry.moe_attr, attribute);
      else problems.push(`column "${entry.column}" must be ${type.wanted}, but is ${preview(value)}`);
    }
    const code = problems.length > 0 ? "bad_value" : "missing_attribute";
    for (const { what, entries } of file.requirements) {
      if (entries.some((entry) => filled.includes(entry) && !isSpaces(event[entry.moe_attr]))) continue;
      problems.push(
        `column ${entries.map(({ column }) => `"${column}"`).join(" or ")} must hold ${what}, but is empty`,
      );
    }
    if (problems.length > 0) step.handle.reject(row, code, problems.join("; "));
    else row.replaceAll(event);
  };
}

const isSpaces = (value: Value | undefined) => typeof value === "string" && value.trim() === "";

/** Gives `undefined` for a missing, null or empty cell, which MoEngage passes over. */
function cellReader(entry: MappedEntry, whole: Column): (row: Row) => Value | undefined {
  const dot = entry.column.indexOf(".");
  const parent = dot < 0 ? undefined : new Column(entry.column.slice(0, dot));
  const child = entry.column.slice(dot + 1);
  const keepsSpaces = (typeOf(entry) ?? "string") === "string";
  return (row) => {
    let value = row.get(whole);
    if (value === undefined && parent) {
      const object = row.get(parent);
      if (isObject(object)) value = getKey(object, child);
    }
    return value === null || value === "" || (!keepsSpaces && isSpaces(value)) ? undefined : value;
  };
}
