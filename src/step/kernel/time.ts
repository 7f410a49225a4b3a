// The kernel form of converting a time.
import * as op from "../../kernel/instructions.ts";
import { ASCII } from "../../kernel/layout.ts";
import { EPOCH_UNITS } from "../../lib/time/epochs.ts";
import { type Field, type NumberField, namesOf, UNIT_RANGES, type Unit } from "../../lib/time/fields.ts";
import { writtenFields } from "../../lib/time/formats.ts";
import { strptimeFields } from "../../lib/time/strftime.ts";
import { UTC, type Zone } from "../../lib/time/zones.ts";
import { getKey } from "../../lib/values/value.ts";
import { type Assembler, kindOf } from "./assembler.ts";
import type { KernelConversion } from "./conversions.ts";
import { UNSUPPORTED } from "./form.ts";

const WRITTEN_PARTS: Partial<Record<Unit, number>> = {
  year: op.YEAR,
  month: op.MONTH,
  day: op.DAY,
  hour: op.HOUR,
  minute: op.MINUTE,
  second: op.SECOND,
};
const READ_PARTS: Partial<Record<Unit, number>> = { ...WRITTEN_PARTS, shortYear: op.SHORT_YEAR, hour12: op.HOUR_12 };
const NAMED_PARTS = { month: op.MONTH, weekday: op.WEEKDAY, halfDay: op.HALF_DAY, era: undefined };
/** With these bounds a time is shorter than the room that the kernel makes for one. */
const MOST_FIELDS = 32;
const LONGEST_LITERAL = 24;

interface Format {
  readonly format: string;
  readonly zone: Zone | undefined;
}

/** Both formats must be sound. A value that the first does not fit is declined. */
export function convertTime(read: Format, write: Format): KernelConversion {
  return (code) => [op.CONVERT_TIME, reader(code, read), writer(code, write)];
}

function reader(code: Assembler, { format, zone = UTC }: Format): number {
  const perSecond = getKey(EPOCH_UNITS, format);
  if (perSecond !== undefined) return code.data([op.EPOCH, 0, -1, perSecond]);
  const host = zone === UTC ? -1 : code.host((local) => local - zone.toUtc(local));
  if (format === "iso8601") return code.data([op.ISO_8601, 0, host, 0]);
  const fields = strptimeFields(format);
  const has = (unit: string): boolean => fields.some((field) => "unit" in field && field.unit === unit);
  // Which of two fields for one part counts, and what half a day is without the other half, is left to the row form.
  if (has("hour12") && (has("hour") || !has("halfDay"))) throw UNSUPPORTED;
  return code.data([op.FIELDS, 0, host, code.list(fields.map((field) => code.data(readField(code, field))))]);
}

function readField(code: Assembler, field: Field): number[] {
  if (field.kind === "literal") return [op.LITERAL_FIELD, code.constant(field.text)];
  if (field.kind === "space") return [op.SPACE_FIELD];
  if (field.kind === "fraction") return [op.FRACTION_FIELD, field.minDigits, field.maxDigits];
  if (field.kind === "offset") return [op.OFFSET_FIELD];
  if (field.kind === "number") return numberField(field, READ_PARTS[field.unit], field.maxDigits);
  if (field.kind !== "name") throw UNSUPPORTED;
  return nameField(code, NAMED_PARTS[field.unit], namesOf(field.unit, field.long));
}

function writer(code: Assembler, { format, zone = UTC }: Format): number {
  const perSecond = getKey(EPOCH_UNITS, format);
  if (perSecond !== undefined) return code.data([op.EPOCH, 0, -1, perSecond]);
  const fields = writtenFields(format);
  if (fields.length > MOST_FIELDS) throw UNSUPPORTED;
  const host = zone === UTC ? -1 : code.host((seconds) => zone.offsetAt(seconds));
  return code.data([op.FIELDS, 0, host, code.list(fields.map((field) => code.data(writtenField(code, field))))]);
}

function writtenField(code: Assembler, field: Field): number[] {
  if (field.kind === "fraction") return [op.FRACTION_FIELD, field.width];
  if (field.kind === "offset") return [op.OFFSET_FIELD, Number(field.colon), Number(field.zulu === true)];
  if ("text" in field && kindOf(field.text) === ASCII && field.text.length <= LONGEST_LITERAL)
    return [op.LITERAL_FIELD, code.constant(field.text)];
  if (field.kind === "name" && field.unit === "month" && !field.letterCase)
    return nameField(code, op.MONTH, namesOf("month", field.long));
  if (field.kind !== "number") throw UNSUPPORTED;
  const isYear = field.unit === "year";
  if (isYear ? field.width > 4 : field.width !== 2 || field.pad !== "0") throw UNSUPPORTED;
  return numberField(field, WRITTEN_PARTS[field.unit], isYear ? 4 : 2);
}

function numberField({ unit, minDigits }: NumberField, part: number | undefined, digits: number): number[] {
  if (part === undefined) throw UNSUPPORTED;
  return [op.NUMBER_FIELD, part, minDigits, digits, ...UNIT_RANGES[unit]];
}

function nameField(code: Assembler, part: number | undefined, names: readonly string[]): number[] {
  if (part === undefined) throw UNSUPPORTED;
  return [op.NAME_FIELD, part, code.list(names.map((name) => code.constant(name)))];
}
