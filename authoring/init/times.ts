// Converts a column of times only if one reading takes every value whole. Otherwise it sets out the choice.
import { readFormat } from "../../src/lib/time/formats.ts";
import { readNumber } from "../../src/lib/values/numbers.ts";
import { preview } from "../../src/lib/values/text.ts";
import type { Value } from "../../src/lib/values/value.ts";
import { literal } from "../print-literal.ts";
import { isLabel, type SampleColumn, withoutPlaceholders } from "./columns.ts";
import type { DraftStep, Section } from "./draft.ts";
import { compactFormat, epochsOf, maybeSpreadsheetDays, rivalsOfEpochs } from "./time-counts.ts";
import { isTimeLike, type TimeReading, timeReadings } from "./time-formats.ts";
import { type ZoneBeside, type ZoneSpelling, zoneInName, zoneSpellings } from "./time-zones.ts";

const TIME_WORD = /^(?:t|ts|at|when|epoch|created|updated|modified|received|sent)$|time|^date|date$|stamp|datum|zeit/;
/** With one of these the column holds a span, an amount or a person, as `bytes_sent` and `updated_by` do. */
const OTHER_WORD =
  /^(?:duration|elapsed|latency|timeout|(?:up|down|run|life)time|spent|taken|total|cpu|response|load|bytes|size|count|amount|by)$/;
const NAMED_UNITS = {
  epoch_millis: /^(?:ms|msec|millis|milliseconds)$/,
  epoch_micros: /^(?:usec|micros|microseconds)$/,
  epoch_nanos: /^(?:ns|nsec|nanos|nanoseconds)$/,
};
const HAS_ZONE = /\d:?\d\d(?:[.,]\d+)?(?: ?[AP]M)? ?(?:Z|UTC|GMT|(?:GMT|UTC)?[+-]\d\d:?(?:\d\d)?)(?: .+)?$/;
const FINER_THAN_MICROS = /:\d\d[.,]\d{6}0*[1-9]/;
const SHORT_MILLIS = /\d:\d\d?:\d\d?:\d\d?(?!\d)/;
const NEARLY_A_TIME = /^\s*\d{1,4}[-/. ]+[\p{L}\d]{1,9}[-/. ]+\d{1,4},?[ T]\d\d?:\d\d\S*(?: \S+){0,2}\s*$/u;
/** The share of a column that may be something else. `time_convert` leaves those values, and warns. */
const TOLERANCE = 0.1;

/** A column that is being judged. */
interface Subject {
  readonly name: string;
  readonly words: readonly string[];
  /** Without placeholders. */
  readonly values: readonly NonNullable<Value>[];
  /** How its remark starts. */
  readonly example: string;
  convert(formats: readonly string[], nulls?: readonly Value[]): DraftStep;
}

/** The section that converts a column, or suggests how to, if it holds times. */
export function timeSection(column: SampleColumn, beside?: ZoneBeside): Section | undefined {
  const { name, words, blanks = [] } = column;
  if (typeof column.values[0] === "boolean" || words.includes("version")) return undefined;
  const { values, nulls } = withoutPlaceholders(column);
  if (values.length === 0) return undefined;
  const subject: Subject = {
    name,
    words,
    values,
    example: `${literal(name)} holds ${preview(values[0])}`,
    convert(formats, more = []) {
      const all = [...blanks, ...nulls, ...more];
      return [
        "time_convert",
        { column: name, read_formats: [...formats], ...(all.length > 0 && { null_values: all }) },
      ];
    },
  };
  const mixed = isNamedAsTime(words) && !isLabel(column) ? mixedSection(subject, beside) : undefined;
  if (mixed) return mixed;
  const opening = values.slice(0, 20);
  if (2 * opening.filter((value) => readNumber(value) !== undefined).length <= opening.length)
    return writtenSection(subject, beside) ?? unreadSection(subject);
  return isLabel(column) ? undefined : countedSection(subject, isNamedAsTime(words));
}

export function isNamedAsTime(words: readonly string[]): boolean {
  return words.some((word) => TIME_WORD.test(word)) && !words.some((word) => OTHER_WORD.test(word));
}

/** For a column in which some events have written times and others epochs, if neither kind leaves a doubt. */
function mixedSection(subject: Subject, beside?: ZoneBeside): Section | undefined {
  const texts = subject.values.filter((value) => typeof value === "string");
  if (texts.length === 0 || texts.length === subject.values.length) return undefined;
  const counts = subject.values.filter((value) => typeof value !== "string");
  const epochs = epochsOf(counts);
  if (!epochs || epochs.strays.length > 0 || epochs.isFinerThanMicros || rivalsOfEpochs(counts).length > 0)
    return undefined;
  const convert = (formats: readonly string[]) => subject.convert([...formats, ...epochs.formats], epochs.nulls);
  const example = `${literal(subject.name)} holds ${preview(texts[0])}, and counts from 1970 such as ${preview(counts[0])}`;
  const section = writtenSection({ ...subject, values: texts, example, convert }, beside);
  return section?.steps ? section : undefined;
}

/** For values that have a date and a clock, and something more that no format reads. */
function unreadSection({ values, example }: Subject): Section | undefined {
  if (!values.every((value) => typeof value === "string" && NEARLY_A_TIME.test(value))) return undefined;
  return unsure(
    `${example}, a time that no format reads whole, so it is not converted. Write a time_convert step for it, with a "timezone" if it names one.`,
  );
}

function countedSection({ name, words, values, example, convert }: Subject, isNamedSo: boolean): Section | undefined {
  const epochs = epochsOf(values);
  const compact = compactFormat(values);
  const asText: DraftStep[] = values.every((value) => typeof value === "string")
    ? []
    : [["cast", { columns: [{ column: name, type: "string" }] }]];
  const rivals = epochs ? rivalsOfEpochs(values) : [];
  if (epochs && rivals.length > 0) {
    if (!isNamedSo) return undefined;
    return unsure(
      `${example}, a date without separators or a count from 1970, so it is not converted. Turn on the right step.`,
      [...asText, ...rivals.map((format) => convert([format])), convert(epochs.formats)],
    );
  }
  if (compact && isNamedSo && !epochs) {
    const remark = `${example}, a time without separators.${zoneNote([""])}`;
    return asText.length > 0
      ? { remark, suggestions: [...asText, convert([compact])] }
      : { remark, steps: [convert([compact])] };
  }
  if (!epochs) {
    if (!maybeSpreadsheetDays(values, isNamedSo)) return undefined;
    return unsure(
      `${example}, which may be a date as a spreadsheet counts days. It is not converted: give its cells a date format in the spreadsheet, and save the file again.`,
    );
  }
  const step = convert(epochs.formats, epochs.nulls);
  // Such as nanoseconds that a request took, which are as many as the seconds since 1970.
  const namesOtherUnit = Object.entries(NAMED_UNITS).some(
    ([format, unit]) => words.some((word) => unit.test(word)) && !epochs.formats.includes(format),
  );
  if (!isNamedSo || namesOtherUnit)
    return { remark: `${example}, which may be a time counted from 1970.`, suggestions: [step] };
  if (epochs.strays.length > 0)
    return unsure(
      `${example}, a time counted from 1970, but also ${preview(epochs.strays[0])}, so it is not converted. If that is a placeholder, add it to "null_values" and turn the step on.`,
      [step],
    );
  const units = epochs.formats.length > 1 ? " The units differ, and each value takes the one that gives a date." : "";
  return keepingDigits(name, epochs.isFinerThanMicros, {
    remark: `${example}, a time counted from 1970.${units}`,
    steps: [step],
  });
}

function writtenSection({ name, values, example, convert }: Subject, beside?: ZoneBeside): Section | undefined {
  const isTime = (value: Value): boolean => typeof value === "string" && isTimeLike(value.trim());
  if (!values.slice(0, 20).some(isTime)) return undefined;
  const all = values.map((value) => (typeof value === "string" ? value.trim() : ""));
  const texts = [...new Set(all)];
  const { spellings, unknown } = zoneSpellings(texts);
  const spelled = texts.map(spellings[0].apply);
  if (timeReadings(spelled.slice(0, 20)).length === 0) return undefined;
  const readings = timeReadings(spelled);
  const isUnread = (text: string): boolean => readings.every(({ misses }) => misses.has(text));
  const strangers = new Set(texts.filter((_, index) => isUnread(spelled[index])));
  const share = strangers.size === 0 ? 0 : all.filter((text) => strangers.has(text)).length / all.length;
  if (share > 0.5) return undefined;

  const [{ formats }] = readings;
  const lacksYear = formats.some((format) => !/%y|iso8601/i.test(format));
  const addYear: DraftStep[] = lacksYear ? [["regex_replace", { column: name, regex: "^", repl_string: "YYYY " }]] : [];
  const stepsFor = (spelling: ZoneSpelling, reading: TimeReading): DraftStep[] => [
    ...spelling.steps(name),
    ...addYear,
    convert(reading.formats.map((format) => (lacksYear ? `%Y ${format}` : format))),
  ];
  const steps = stepsFor(spellings[0], readings[0]);
  const zone = zoneNote(spelled.filter((text) => !isUnread(text)));

  const doubts: string[] = [];
  if (lacksYear) doubts.push("It has no year: put that in place of YYYY.");
  if (readings.length > 1)
    doubts.push(
      `Day and month are ambiguous in the sample: choose ${readings.map(({ order }) => order).join(" or ")}.`,
    );
  if (unknown) doubts.push(`${unknown} is no zone that init knows: put its offset in place of +0000.`);
  if (spellings.length > 1)
    doubts.push(
      `Its zone has several meanings: choose whether ${spellings.map(({ meaning }) => meaning).join(", or ")}.`,
    );
  const namedZone = zone && zoneInName(name);
  const zoneApart =
    zone && beside && /\d:\d/.test(texts[0]) && `${literal(beside.column)} holds ${preview(beside.zone)}`;
  if (namedZone) doubts.push(`Its name says ${namedZone}: give time_convert that place's "timezone".`);
  else if (zoneApart) doubts.push(`${zoneApart}: if that is this time's zone, give time_convert that "timezone".`);
  if (share > TOLERANCE) {
    const stranger = preview(values[all.findIndex((text) => strangers.has(text))]);
    doubts.push(`It also holds ${stranger}: add a format for that, or list it in "null_values".`);
  }
  if (formats.some((format) => format.includes(":%f")) && texts.some((text) => SHORT_MILLIS.test(text)))
    doubts.push(
      'Some milliseconds have under three digits, and ":74" would be read as 740: pad them with zeros first.',
    );
  if (hasUnclearCentury(formats, spelled))
    doubts.push("Its years have two digits, and those up to 68 would be read as 20xx.");
  if (doubts.length > 0) {
    const zoneSteps = spellings.flatMap((spelling) => spelling.steps(name));
    const conversions = readings.map((reading) => stepsFor(spellings[0], reading).at(-1) as DraftStep);
    const remark = `${example}, which is not converted. ${doubts.join(" ")} Then turn on its steps.${zone}`;
    const sign = namedZone ? `its name says ${namedZone}` : zoneApart;
    const caveat = sign ? `${literal(name)} stays text, since ${sign}. A time function reads it as UTC.` : undefined;
    return { ...unsure(remark, [...zoneSteps, ...addYear, ...conversions]), caveat };
  }
  const { meaning } = spellings[0];
  const remark = `${example}.${meaning && ` ${meaning}.`}${zone}`;
  return keepingDigits(
    name,
    texts.some((text) => FINER_THAN_MICROS.test(text)),
    { remark, steps },
  );
}

/** A year such as 65 is likelier a birth in 1965 than an event in 2065. */
function hasUnclearCentury(formats: readonly string[], texts: readonly string[]): boolean {
  const readers = formats.filter((format) => format.includes("%y")).map((format) => readFormat(format));
  const year2050 = Date.UTC(2050, 0) / 1000;
  return readers.some(({ read }) => texts.some((text) => (read(text)?.seconds ?? 0) >= year2050));
}

function keepingDigits(name: string, isFiner: boolean, section: Section): Section {
  if (!isFiner) return section;
  const copy = `${name}_original`;
  return {
    remark: `${section.remark} Times are exact to the microsecond and these have more digits, so ${literal(copy)} keeps them.`,
    steps: [["deep_copy", { column: name, new_name: copy }], ...(section.steps ?? [])],
  };
}

function unsure(remark: string, suggestions?: readonly DraftStep[]): Section {
  return { remark, suggestions, isUnsure: true };
}

function zoneNote(texts: readonly string[]): string {
  if (texts.every((text) => text.length > 10 && HAS_ZONE.test(text))) return "";
  return ' A time without an offset is read as UTC; for local time, add a "timezone" such as "Europe/Berlin".';
}
