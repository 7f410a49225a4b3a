import { compileReader } from "../../../src/lib/time/reader.ts";
import { strftimeFields, strptimeFields } from "../../../src/lib/time/strftime.ts";
import { compileWriter } from "../../../src/lib/time/writer.ts";
import { jsonText } from "../../../src/lib/values/json-text.ts";
import { float, readNumber } from "../../../src/lib/values/numbers.ts";
import { isObject, type Value } from "../../../src/lib/values/value.ts";
import { type MappingEntry, typeOf } from "./manifest.ts";

/**
 * Converts a non-empty cell to an attribute. `read` gives `undefined` for a bad cell, and `wanted` describes a good
 * one.
 */
export interface CellType {
  wanted: string;
  read(cell: Value): Value | undefined;
}

const DIRECTIVES: Record<string, string> = {
  YYYY: "%Y",
  MM: "%m",
  DD: "%d",
  hh: "%H",
  mm: "%M",
  ss: "%S",
  s: "%f",
  TZD: "%z",
};

const CELL_TYPES = {
  any: { wanted: "any value", read: (cell) => cell },
  string: {
    wanted: 'text without a "|"',
    read(cell) {
      if (typeof cell === "string") return cell.includes("|") ? undefined : cell;
      return Array.isArray(cell) || isObject(cell) ? undefined : jsonText(cell);
    },
  },
  double: {
    wanted: "a decimal number, such as -1234.5",
    read(cell) {
      const number = Number(readNumber(cell));
      return Number.isFinite(number) ? float(number) : undefined;
    },
  },
  bool: {
    wanted: "true or false",
    read(cell) {
      const word = typeof cell === "object" ? undefined : `${cell}`.trim().toLowerCase();
      return word === "true" || word === "false" ? word === "true" : undefined;
    },
  },
} satisfies Record<string, CellType>;

export function cellTypeOf(entry: MappingEntry): CellType {
  const type = typeOf(entry) ?? "any";
  return type === "datetime" ? datetimeType(entry.datetime_format ?? "") : CELL_TYPES[type];
}

function datetimeType(format: string): CellType {
  const readText = compileReader(
    strptimeFields(format.replace(/YYYY|MM|DD|hh|mm|ss?|TZD/g, (part) => DIRECTIVES[part])),
  );
  const writeMillis = compileWriter(strftimeFields("%4Y-%m-%dT%H:%M:%S.%3fZ"));
  const writeMicros = compileWriter(strftimeFields("%4Y-%m-%dT%H:%M:%S.%fZ"));
  return {
    wanted: `a real date in the format ${format}`,
    read(cell) {
      const time = typeof cell === "string" ? readText(cell.trim()) : undefined;
      return time && (time.micros % 1000 === 0 ? writeMillis : writeMicros)(time);
    },
  };
}
