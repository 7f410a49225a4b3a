import { keyOf } from "../kernel/hashes.ts";
import { kernel } from "../kernel/kernel.ts";
import {
  BLANK,
  CELL,
  DELETED,
  HAS_NON_FINITE,
  LOADED,
  SCANNED,
  TOO_DEEP,
  UNFINISHED,
  VALUE,
  WRITTEN,
} from "../kernel/layout.ts";
import type { Limits } from "../lib/limits.ts";
import { hasMoreMembers, MEMBER_BYTES } from "../lib/values/json-weight.ts";
import { parseJson } from "../lib/values/parse-json.ts";
import { isObject } from "../lib/values/value.ts";
import { mostNames, tooManyMessage } from "../lib/values/weight.ts";
import { attribute, type StepRef } from "../row/fate.ts";
import { fitsAsValues, mayBeHeavy } from "../row/growth.ts";
import { scanWith } from "../row/kernel-names.ts";
import { currentNames } from "../row/names.ts";
import type { PageRow } from "../row/page-row.ts";
import type { Row } from "../row/row.ts";
import type { Loading } from "./format.ts";
import { recordBytes } from "./record-lists.ts";
import { type Fault, type Records, SPAN } from "./records.ts";
import { rejectedRow, reserveCells, scannedRow, scanRecords } from "./scan.ts";

export const NON_FINITE_MESSAGE = "NaN and Infinity are not JSON values; they become null.";

/** Loads a line that `json_dump` made of this very row. */
export function reloadJson(row: Row, line: string, step: StepRef): void {
  const onNonFinite = (): void => row.origin.warn(step, "non_finite_number", NON_FINITE_MESSAGE, row);
  const { limits } = row.origin;
  const event = parseJson(line, { depth: limits.depth, limits, onNonFinite });
  if (!isObject(event)) throw Object.assign(new Error("the line is not a JSON object."), { code: "not_an_object" });
  row.replaceAll(event);
  row.setKey(keyOf(line));
}

export function loadJson(records: Records, loading: Loading): PageRow[] {
  const { count } = records;
  const { spareCells, origin } = loading;
  const faults = withTooWide(records, origin.limits);
  const names = currentNames();
  scanWith(names);
  const page = scanRecords(records, loading, names, (spansAt, scannedAt, cellsAt) => {
    reserveCells(cellsAt, Math.ceil(records.bytes.length / MEMBER_BYTES), records, loading);
    // A record that is already refused is scanned as empty, so that it adds no names.
    for (const index of faults?.keys() ?? [])
      kernel.words.fill(0, (spansAt >> 2) + 3 * index, (spansAt >> 2) + 3 * index + 2);
    const tapes = Number(loading.kernelSteps?.opensObjects === true);
    const used = kernel.run.scanJson(spansAt, count, scannedAt, cellsAt, spareCells, origin.limits.depth, tapes);
    return { cellsAt, used };
  });

  const rows: PageRow[] = [];
  for (let index = 0; index < count; index++) {
    const status = page.scanned[SCANNED * index];
    if (status === LOADED) rows.push(scannedRow(page, index, spareCells));
    else if (status === UNFINISHED) rows.push(withoutNonFinite(scannedRow(page, index, spareCells), loading));
    else if (status !== WRITTEN) {
      let fault = faults?.get(index);
      if (status === TOO_DEEP) fault = tooDeep(origin.limits.depth);
      else if (status !== BLANK) fault = malformed(recordBytes(records, index), page.scanned[SCANNED * index + 2]);
      if (fault) rows.push(rejectedRow(page, index, fault, loading));
    }
  }
  return rows;
}

/** A record may have twice the columns that one step may make. Past that, their names alone would stall the process. */
function withTooWide({ bytes, spans, count, faults }: Records, limits: Readonly<Limits>): Records["faults"] {
  const most = 2 * mostNames(limits);
  if (bytes.length <= most) return faults;
  const all = new Map(faults);
  for (let index = 0; index < count; index++) {
    if (!all.has(index) && hasMoreMembers(bytes, spans[SPAN * index], spans[SPAN * index + 1], most))
      all.set(index, { code: "record_too_large", message: tooManyMessage("the record has", most) });
  }
  return all;
}

function withoutNonFinite(row: PageRow, { warn, step }: Loading): PageRow {
  if (mayBeHeavy(row) && !fitsAsValues(row)) {
    attribute(row, step);
    return row;
  }
  const { cells, bytes } = row.page;
  for (let cell = row.first; cell < row.end; cell += CELL) {
    if (cells[cell] === DELETED || !(cells[cell + 1] & HAS_NON_FINITE)) continue;
    const text = bytes.toString("utf8", cells[cell + 2], cells[cell + 3]);
    cells[cell + 1] = VALUE;
    cells[cell + 2] = row.page.keep(parseJson(text, { depth: Infinity, onNonFinite: () => {} }));
  }
  warn("non_finite_number", NON_FINITE_MESSAGE, row.line);
  return row;
}

function tooDeep(depth: number): Fault {
  return { code: "too_deep", message: `the record is nested more than ${depth} deep. Raise limits.depth to read it.` };
}

function malformed(record: Buffer, offset: number): Fault {
  const before = record.toString("utf8", 0, offset);
  const rest = record.toString("utf8", offset, offset + 40).slice(0, 16);
  const isStart = before.trim() === "";
  const problem = isStart
    ? `the line is not a JSON object: it starts with ${JSON.stringify(rest)}.`
    : `the line is not valid JSON: ${rest ? `unexpected ${JSON.stringify(rest)}` : "it ends too soon,"} at character ${before.length + 1}.`;
  return { code: isStart ? "not_an_object" : "invalid_json", message: problem + adviceFor(before, rest, isStart) };
}

function adviceFor(before: string, rest: string, isStart: boolean): string {
  const unpack = (what: string): string => ` If the file ${what}, put unpack_json_array before json_load.`;
  if (isStart && rest.startsWith("[")) return unpack("is a JSON array");
  if (/^,?\s*(?:\{|\]|$)/.test(rest) && rest && before.trimEnd().endsWith("}"))
    return unpack("is a run of objects or an array");
  if (rest === "" || (isStart && /^["}\]]/.test(rest))) return unpack("is pretty-printed");
  if (rest.startsWith("'")) return " JSON needs double quotes.";
  return isStart ? " For CSV use csv_load, and for other text regex_load." : "";
}
