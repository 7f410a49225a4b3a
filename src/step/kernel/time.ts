// The kernel form of converting a time.

import * as op from "../../kernel/instructions.ts";
import { ASCII } from "../../kernel/layout.ts";
import { EPOCH_UNITS } from "../../lib/time/epochs.ts";
import { type Field, type NumberField, namesOf, UNIT_RANGES, type Unit } from "../../lib/time/fields.ts";
import { writtenFields } from "../../lib/time/formats.ts";
import { type Layout, layOutForReading, layOutForWriting } from "../../lib/time/layout.ts";
import { isPacked } from "../../lib/time/packed.ts";
import { strptimeFields } from "../../lib/time/strftime.ts";
import { UTC, type Zone } from "../../lib/time/zones.ts";
import { getKey } from "../../lib/values/value.ts";
import { type Assembler, kindOf, UNSUPPORTED } from "./assembler.ts";
import type { KernelConversion } from "./conversions.ts";

const READ_PARTS: Partial<Record<Unit, number>> = {
  year: op.YEAR,
  month: op.MONTH,
  day: op.DAY,
  hour: op.HOUR,
  minute: op.MINUTE,
  second: op.SECOND,
  shortYear: op.SHORT_YEAR,
  hour12: op.HOUR_12,
};
const NAMED_PARTS = { month: op.MONTH, weekday: op.WEEKDAY, halfDay: op.HALF_DAY, era: undefined };
/** With these bounds a time is shorter than the room that the kernel makes for one. */
const MOST_FIELDS = 32;
const LONGEST_FORMAT = 100;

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
  if (format.length > LONGEST_FORMAT || Buffer.byteLength(format) > format.length) throw UNSUPPORTED;
  const has = (unit: string): boolean => fields.some((field) => "unit" in field && field.unit === unit);
  // Which of two fields for one part counts, and what half a day is without the other half, is left to the row form.
  if (has("hour12") && (has("hour") || !has("halfDay"))) throw UNSUPPORTED;
  if (fields.filter((field) => "unit" in field && field.unit === "month").length > 1) throw UNSUPPORTED;
  const read = withLayouts(fields, layOutForReading, (run, layout) => [
    ...(layout ? [[...layoutField(code, layout), code.constant(rangesOf(layout)), run.length]] : []),
    ...run.map((field) => readField(code, field, isPacked(fields, field))),
  ]);
  return code.data([op.FIELDS, 0, host, code.list(read.map((words) => code.data(words)))]);
}

/** The row form warns of a packed number that lacks a digit. */
function readField(code: Assembler, field: Field, needsEveryDigit: boolean): number[] {
  if (field.kind === "literal") return [op.LITERAL_FIELD, code.constant(field.text)];
  if (field.kind === "space") return [op.SPACE_FIELD];
  if (field.kind === "fraction") return [op.FRACTION_FIELD, field.minDigits, field.maxDigits];
  if (field.kind === "offset") return [op.OFFSET_FIELD];
  if (field.kind === "number") return numberField(needsEveryDigit ? { ...field, minDigits: field.maxDigits } : field);
  if (field.kind !== "name") throw UNSUPPORTED;
  return nameField(code, NAMED_PARTS[field.unit], namesOf(field.unit, field.long));
}

function writer(code: Assembler, { format, zone = UTC }: Format): number {
  const perSecond = getKey(EPOCH_UNITS, format);
  if (perSecond !== undefined) return code.data([op.EPOCH, 0, -1, perSecond]);
  const fields = writtenFields(format);
  if (fields.length > MOST_FIELDS || format.length > LONGEST_FORMAT) throw UNSUPPORTED;
  if (fields.some((field) => "text" in field && kindOf(field.text) !== ASCII)) throw UNSUPPORTED;
  const host = zone === UTC ? -1 : code.host((seconds) => zone.offsetAt(seconds));
  const written = withLayouts(fields, layOutForWriting, ([field], layout) => [
    layout ? layoutField(code, layout) : writtenField(code, field),
  ]);
  return code.data([op.FIELDS, 0, host, code.list(written.map((words) => code.data(words)))]);
}

function writtenField(code: Assembler, field: Field): number[] {
  if (field.kind === "fraction") return [op.FRACTION_FIELD, field.width];
  if (field.kind === "offset") return [op.OFFSET_FIELD, Number(field.colon), Number(field.zulu === true)];
  if (field.kind !== "name" || field.unit !== "month" || field.letterCase) throw UNSUPPORTED;
  return nameField(code, op.MONTH, namesOf("month", field.long));
}

/** Cuts the fields into runs that have a layout, and single ones that have none. */
function withLayouts(
  fields: readonly Field[],
  layOut: (fields: readonly Field[]) => Layout,
  assemble: (run: readonly Field[], layout?: Layout) => number[][],
): number[][] {
  if (fields.length === 0) return [];
  const layout = layOut(fields);
  const length = Math.max(1, layout.fieldCount);
  const first = assemble(fields.slice(0, length), layout.fieldCount > 0 ? layout : undefined);
  return [...first, ...withLayouts(fields.slice(length), layOut, assemble)];
}

function layoutField(code: Assembler, { codes, year, month, day, hour, minute, second }: Layout): number[] {
  const places = [
    [op.CENTURY, year],
    [op.YEAR_OF_CENTURY, year < 0 ? -1 : year + 2],
    [op.MONTH, month],
    [op.DAY, day],
    [op.HOUR, hour],
    [op.MINUTE, minute],
    [op.SECOND, second],
  ];
  const template = String.fromCharCode(...codes.map((unit) => (unit < 0 ? 0x30 : unit)));
  const pairs = places.flatMap(([part, place]) => (place < 0 ? [] : 256 * part + place));
  return [op.LAYOUT_FIELD, code.constant(template), code.list(pairs)];
}

function rangesOf({ codes }: Layout): string {
  return String.fromCharCode(...codes.map((unit) => (unit < 0 ? 9 : 0)));
}

function numberField({ unit, minDigits, maxDigits }: NumberField): number[] {
  const part = READ_PARTS[unit];
  if (part === undefined) throw UNSUPPORTED;
  return [op.NUMBER_FIELD, part, minDigits, maxDigits, ...UNIT_RANGES[unit]];
}

function nameField(code: Assembler, part: number | undefined, names: readonly string[]): number[] {
  if (part === undefined) throw UNSUPPORTED;
  return [op.NAME_FIELD, part, code.list(names.map((name) => code.constant(name)))];
}
