import { EPOCH_UNITS } from "../../src/lib/time/epochs.ts";
import { readFormat } from "../../src/lib/time/formats.ts";
import { readNumber } from "../../src/lib/values/numbers.ts";
import { preview } from "../../src/lib/values/text.ts";
import { literal } from "../print-literal.ts";
import { isLabel, type SampleColumn } from "./columns.ts";
import type { DraftStep, Section } from "./draft.ts";
import type { TimeFinder } from "./time-formats.ts";

const TIME_WORD = /^(?:t|ts|at|when|epoch|created|updated|modified|received|sent)$|time|^date|date$|stamp|datum|zeit/;
const SPAN_WORD = /^(?:duration|elapsed|latency|timeout|uptime|total|cpu|response|load)$/;
/** In seconds: 1990 to 2100. */
const [EARLIEST, LATEST] = [631_152_000, 4_102_444_800];
const HAS_ZONE = /\d:?\d\d(?:[.,]\d+)? ?(?:Z|UTC|GMT|[+-]\d\d:?(?:\d\d)?)(?: \d{4})?$/;
const YEARLESS = /^[A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d$/;

/** The section that converts a column, or suggests how to, if it holds times. */
export function timeSection(column: SampleColumn, finder: TimeFinder): Section | undefined {
  const { name, values } = column;
  const convert = (formats: string[]): DraftStep => ["time_convert", { column: name, read_formats: formats }];
  const example = `${literal(name)} holds ${preview(values[0])}`;
  const isNamedSo =
    column.words.some((word) => TIME_WORD.test(word)) && !column.words.some((word) => SPAN_WORD.test(word));
  const texts = values.filter((value) => typeof value === "string");
  const areTexts = texts.length === values.length;

  const compact = isNamedSo && areTexts ? compactFormat(texts) : undefined;
  if (compact)
    return { remark: `${example}, a time without separators.${zoneNote(texts)}`, steps: [convert([compact])] };
  const unit = isLabel(column) ? undefined : epochUnit(column);
  if (unit && isNamedSo) return { remark: `${example}, a time counted from 1970.`, steps: [convert([unit])] };
  if (unit) return { remark: `${example}, which may be a time counted from 1970.`, suggestions: [convert([unit])] };
  if (!areTexts || column.words.includes("version")) return undefined;
  if (texts.every((text) => YEARLESS.test(text))) {
    const remark = `${example}, a time without a year, so it is not converted. To convert it, put the year in place of YYYY.`;
    const addYear: DraftStep = ["regex_replace", { column: name, regex: "^", repl_string: "YYYY " }];
    return { remark, suggestions: [addYear, convert(["%Y %b %d %H:%M:%S"])] };
  }

  const readings = finder.readings(texts);
  if (readings.length === 0) return undefined;
  if (readings.length === 1) return { remark: `${example}.${zoneNote(texts)}`, steps: [convert(readings[0].formats)] };
  const orders = readings.map(({ order }) => order).join(" or ");
  return {
    remark: `${example}. Day and month are ambiguous in the sample, so nothing is converted. Turn on one of these: ${orders}.${zoneNote(texts)}`,
    suggestions: readings.map(({ formats }) => convert(formats)),
  };
}

function zoneNote(texts: readonly string[]): string {
  if (texts.every((text) => text.length > 10 && HAS_ZONE.test(text))) return "";
  return ' A time without an offset is read as UTC; for local time, add a "timezone" such as "Europe/Berlin".';
}

function compactFormat(texts: readonly string[]): string | undefined {
  const digits = /^(?:19|20)\d{6}(\d{6})?$/.exec(texts[0]);
  if (!digits) return undefined;
  const format = digits[1] ? "%Y%m%d%H%M%S" : "%Y%m%d";
  const { read } = readFormat(format);
  return texts.every((text) => text.length === texts[0].length && read(text)) ? format : undefined;
}

/** Zero often stands for "never", and says nothing about the unit. */
function epochUnit({ values }: SampleColumn): string | undefined {
  const numbers = values.map((value) => Number(readNumber(value))).filter((number) => number !== 0);
  const fits = (perSecond: number): boolean => {
    const within = numbers.filter((number) => number >= EARLIEST * perSecond && number < LATEST * perSecond);
    return within.length > 0 && within.length >= 0.95 * numbers.length;
  };
  return Object.entries(EPOCH_UNITS).find(([, perSecond]) => fits(perSecond))?.[0];
}
