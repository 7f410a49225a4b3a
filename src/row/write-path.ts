// Changes a row by paths. The column gets new JSON text, so no value that events share is ever changed.
import { DELETED, TOKEN_NAME } from "../kernel/layout.ts";
import { type Editor, keepJson, type Reached } from "../lib/values/json-edit.ts";
import { countItems, depthOf, isArrayJson } from "../lib/values/json-scan.ts";
import { jsonText } from "../lib/values/json-text.ts";
import { mapTexts } from "../lib/values/map-texts.ts";
import {
  closed,
  editOpen,
  isJson,
  type Json,
  lengthOf,
  omitOpen,
  setOpen,
  unlessSame,
} from "../lib/values/open-json.ts";
import { EVERY_ITEM, type Path, quoteColumn } from "../lib/values/path.ts";
import { heldJson, RawJson, valueOfJson } from "../lib/values/raw-json.ts";
import type { Value } from "../lib/values/value.ts";
import { BYTE_WEIGHT, weightOf } from "../lib/values/weight.ts";
import { RUNNING_STEP } from "./fate.ts";
import { fitsAsValue, isWithinWeight, LONGEST_LIGHT_JSON } from "./growth.ts";
import type { Column } from "./names.ts";
import { openRoot, type RecordRow } from "./read-path.ts";

/** Returns whether the value was written. */
export function setAt(row: RecordRow, column: Column, value: Value): boolean {
  return isWithinWeight(row, weightOf(value, row.page.mostWeight)) && setJsonAt(row, column, jsonText(value));
}

/** The column may be a top-level one too, but not the token. */
export function setJsonAt(row: RecordRow, column: Column, json: string): boolean {
  const id = row.idOf(column.root);
  if (!column.isPath) row.putWeighed(id, heldJson(json));
  else if (id === TOKEN_NAME) return warnOfBlock(row, column, () => "the token has no members");
  else {
    const written = setOpen(openRoot(row, column), column.keys, json);
    if (!isJson(written)) return warnOfBlock(row, column, () => describeBlock(column.keys, written));
    if (!isWithinDepth(row, column, json)) return false;
    row.putWeighed(id, held(written));
  }
  return row.nextWeighing >= 0;
}

/** As `Row.update`. Returns whether the path led to any value. */
export function updateAt(row: RecordRow, column: Column, change: (value: Value) => Value | undefined): boolean {
  let isFound = false;
  let weight = 0;
  const editor: Editor = {
    change(json) {
      isFound = true;
      const changed = row.fate ? undefined : change(valueOfJson(json));
      if (changed === undefined) return json;
      weight += weightOf(changed, row.page.mostWeight);
      if (!isWithinWeight(row, weight)) return json;
      const written = jsonText(changed);
      return isWithinDepth(row, column, written) ? written : json;
    },
    missed: warnerOfNoArray(row, column),
  };
  rewrite(row, column, (root) => editOpen(root, column.keys, editor));
  return isFound;
}

/** As `Row.updateTexts`. The column may be a top-level one too. Returns whether it led to any value. */
export function updateTextsAt(row: RecordRow, column: Column, change: (text: string) => string): boolean {
  let isFound = false;
  let weight = 0;
  const editor: Editor = {
    change(json) {
      isFound = true;
      const changed = row.fate ? json : mapTexts(json, change, row.page.origin.limits);
      weight += BYTE_WEIGHT * changed.length;
      return changed === json || isWithinWeight(row, weight) ? changed : json;
    },
    missed: warnerOfNoArray(row, column),
  };
  rewrite(row, column, (root) => editOpen(root, column.keys, editor));
  return isFound;
}

/** The paths all start in one column. */
export function omitAt(row: RecordRow, columns: readonly Column[]): void {
  const paths = columns.map(({ keys }) => keys);
  rewrite(row, columns[0], (root) =>
    omitOpen(root, paths, (keys) => warnerOfNoArray(row, columns[paths.indexOf(keys)])),
  );
}

/** The paths all start in one column, which goes if they lead nowhere. */
export function keepAt(row: RecordRow, columns: readonly Column[]): void {
  const paths = columns.map(({ keys }) => keys);
  rewrite(row, columns[0], (root) => {
    const kept = keepJson(closed(root), paths);
    return kept && unlessSame(root, kept);
  });
}

function rewrite(row: RecordRow, column: Column, change: (root: Json) => Json | undefined): void {
  const id = row.idOf(column.root);
  const root = id === TOKEN_NAME ? undefined : openRoot(row, column);
  if (root === undefined || (lengthOf(root) > LONGEST_LIGHT_JSON && !fitsAsValue(row, closed(root)))) return;
  const changed = change(root);
  if (changed === undefined) row.page.cells[row.find(id)] = DELETED;
  else if (changed !== root && isWithinWeight(row, BYTE_WEIGHT * lengthOf(changed))) row.putWeighed(id, held(changed));
}

function held(json: Json): RawJson {
  return typeof json === "string" ? new RawJson(json) : json;
}

/** If not, rejects the row. */
function isWithinDepth(row: RecordRow, column: Column, json: string): boolean {
  const { depth } = row.page.origin.limits;
  if (column.keys.length + depthOf(json) <= depth) return true;
  const message = `writing ${column.quoted} would nest the event more than ${depth} deep. Raise limits.depth to allow that.`;
  row.fate ??= { kind: "rejected", by: RUNNING_STEP, code: "too_deep", message };
  return false;
}

export function warnOfBlock(row: RecordRow, column: Column, reason: () => string): false {
  const message = () => `${column.quoted} cannot be written: ${reason()}. The event is left as it is`;
  if (column.step) row.page.origin.warn(column.step, "blocked_path", message, row);
  return false;
}

function describeBlock(keys: Path, { depth = 1, json }: Partial<Reached>): string {
  const parent = quoteColumn(keys.slice(0, depth));
  if (json === undefined) return `${parent} is missing, and only objects are made, not arrays`;
  if (typeof keys[depth] === "string") return `${parent} holds ${describeJson(json)}, not an object`;
  if (!isArrayJson(json)) return `${parent} holds ${describeJson(json)}, not an array`;
  return `the array in ${parent} has the length ${countItems(json)}`;
}

/** A step that hides each item's value must not pass over a lone object in silence. */
function warnerOfNoArray(row: RecordRow, column: Column): Editor["missed"] {
  return (depth, json) => {
    if (!column.step || column.keys[depth] !== EVERY_ITEM || json === "null") return;
    const parent = () => quoteColumn(column.keys.slice(0, depth));
    const message = () => `${parent()} holds ${describeJson(json)}, not an array, so ${column.quoted} is passed over`;
    row.page.origin.warn(column.step, "wrong_type", message, row);
  };
}

const TYPES: Readonly<Record<string, string>> = {
  '"': "text",
  "{": "an object",
  "[": "an array",
  n: "null",
  t: "a boolean",
  f: "a boolean",
};

function describeJson(json: string): string {
  return TYPES[json[0]] ?? "a number";
}
