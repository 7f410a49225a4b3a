// Unlike `init`, this asks nothing of a column's name: the user has said that it holds times.

import { withoutPlaceholders } from "../../../../authoring/init/columns.ts";
import type { DraftStep } from "../../../../authoring/init/draft.ts";
import { compactFormat, epochsOf, rivalsOfEpochs } from "../../../../authoring/init/time-counts.ts";
import { timeReadings } from "../../../../authoring/init/time-formats.ts";
import { zoneSpellings } from "../../../../authoring/init/time-zones.ts";
import { literal } from "../../../../authoring/print-literal.ts";
import type { ColumnPath, TimeChoice } from "../../../../playground/protocol/summary.ts";
import { grouped } from "../../../../src/lib/count-text.ts";
import { readFormat, readTime } from "../../../../src/lib/time/formats.ts";
import { toMillis } from "../../../../src/lib/time/instant.ts";
import { isNumber } from "../../../../src/lib/values/numbers.ts";
import { parseJson } from "../../../../src/lib/values/parse-json.ts";
import { simplest } from "../../../../src/lib/values/path.ts";
import { preview, textOf } from "../../../../src/lib/values/text.ts";
import type { Value, ValueObject } from "../../../../src/lib/values/value.ts";
import { sampleColumn } from "./column-values.ts";

const FORMAT_NAMES: Record<string, string> = {
  iso8601: "ISO 8601",
  epoch_seconds: "Seconds since 1970",
  epoch_millis: "Milliseconds since 1970",
  epoch_micros: "Microseconds since 1970",
  epoch_nanos: "Nanoseconds since 1970",
};

type Values = readonly NonNullable<Value>[];

interface Reading {
  formats: readonly string[];
  /** What sets it apart from its rivals. */
  traits?: string[];
  /** The steps that make the values fit the formats, and a function that does the same to one value. */
  before?: DraftStep[];
  prepare?(value: Value): Value;
  nulls?: readonly Value[];
  cautions?: string[];
}

/** The ways to parse a column of some events, which are lines of JSON. There is always at least one. */
export function timeChoicesOf(lines: readonly string[], path: ColumnPath): TimeChoice[] {
  const sample = sampleColumn(parsed(lines), path);
  const { values, nulls } = withoutPlaceholders(sample);
  const column = simplest(path) as Value;
  const stepOf = ({ formats, before = [], nulls: more = [] }: Reading): string => {
    const placeholders = [...(sample.blanks ?? []), ...nulls, ...more];
    const params = {
      column,
      read_formats: [...formats],
      ...(placeholders.length > 0 && { null_values: placeholders }),
    };
    return [...before, ["time_convert", params]].map((step) => literal(step as Value)).join(",\n");
  };

  const readings = values.length === 0 ? [] : [...countedReadings(values, column), ...writtenReadings(values, column)];
  const choices = readings.flatMap((reading) => {
    const note = noteOn(reading, values);
    return note ? { label: labelOf(reading), note, step: stepOf(reading) } : [];
  });
  if (choices.length > 0) return choices;
  const problem = values.length === 0 ? "The sample has no values here" : `No known format fits ${preview(values[0])}`;
  return [
    {
      label: "With a format to fill in",
      note: `${problem}. Put the right one in the step's "read_formats".`,
      step: stepOf({ formats: [isNumber(values.at(0)) ? "epoch_seconds" : "%Y-%m-%d %H:%M:%S"] }),
    },
  ];
}

function* parsed(lines: readonly string[]): Generator<ValueObject> {
  for (const line of lines) yield parseJson(line, { depth: Infinity }) as ValueObject;
}

function countedReadings(values: Values, column: Value): Reading[] {
  const epochs = epochsOf(values);
  const compact = compactFormat(values);
  const dateFormats = new Set([...(compact ? [compact] : []), ...(epochs ? rivalsOfEpochs(values) : [])]);
  // Only an epoch's format reads a number.
  const before: DraftStep[] = values.some(isNumber) ? [["cast", { columns: [{ column, type: "string" }] }]] : [];
  const dates = Array.from(dateFormats, (format) => ({ formats: [format], before, prepare: textOf }));
  if (!epochs) return dates;
  const cautions = epochs.isFinerThanMicros ? ["Digits finer than microseconds are lost."] : [];
  return [...dates, { formats: epochs.formats, nulls: epochs.nulls, cautions }];
}

function writtenReadings(values: Values, column: Value): Reading[] {
  const texts = [...new Set(values.flatMap((value) => (typeof value === "string" ? value.trim() : [])))];
  const { spellings, unknown } = zoneSpellings(texts);
  const orders = timeReadings(texts.map(spellings[0].apply));
  const year = new Date().getUTCFullYear();
  // The lookahead leaves a placeholder as it is.
  const addYear: DraftStep = ["regex_replace", { column, regex: "^(?=.*:)", repl_string: `${year} ` }];
  return orders.flatMap(({ order, formats }) => {
    const lacksYear = formats.every((format) => !/%y|iso8601/i.test(format));
    return spellings.map(({ meaning, steps, apply }) => ({
      formats: formats.map((format) => (lacksYear ? `%Y ${format}` : format)),
      traits: [...(orders.length > 1 ? [order] : []), ...(spellings.length > 1 ? [meaning] : [])],
      before: [
        ...steps("").map(([name, params]): DraftStep => [name, { ...params, column }]),
        ...(lacksYear ? [addYear] : []),
      ],
      prepare: (value: Value) => `${lacksYear ? `${year} ` : ""}${apply(textOf(value))}`,
      cautions: [
        ...(lacksYear ? [`The values have no year, so ${year} is put before them: check it.`] : []),
        ...(unknown ? [`${unknown} is not a known zone: put its offset in place of +0000.`] : []),
      ],
    }));
  });
}

function labelOf({ formats, traits = [] }: Reading): string {
  if (traits.length === 0) return formats.map((format) => FORMAT_NAMES[format] ?? format).join(", or ");
  return traits.join(", ").replace(/^./, (initial) => initial.toUpperCase());
}

/** Shows a value as the reading takes it, and counts those that it cannot. Nothing if it reads none. */
function noteOn({ formats, prepare, nulls = [], cautions = [] }: Reading, values: Values): string | undefined {
  const readers = formats.map((format) => readFormat(format));
  const meant = values.filter((value) => !nulls.includes(Number(value)));
  const read = meant.flatMap((value) => {
    const time = readTime(readers, prepare ? prepare(value) : value);
    return time ? { value, date: new Date(toMillis(time)) } : [];
  });
  if (read.length === 0) return undefined;
  // On 1 January the two orders would look alike.
  const { value, date } = read.find(({ date }) => date.getUTCDate() !== date.getUTCMonth() + 1) ?? read[0];
  const time = date
    .toUTCString()
    .replace(/^\w+, 0?| 00:00:00 GMT$/g, "")
    .replace("GMT", "UTC");
  const [unread, all] = [meant.length - read.length, meant.length].map(grouped);
  const misfits = read.length < meant.length ? [`It does not fit ${unread} of ${all} values.`] : [];
  return [`${preview(value)} is ${time}.`, ...misfits, ...cautions].join(" ");
}
