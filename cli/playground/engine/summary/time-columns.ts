import { isLabel, type SampleColumn, withoutPlaceholders } from "../../../../authoring/init/columns.ts";
import { epochsOf, rivalsOfEpochs } from "../../../../authoring/init/time-counts.ts";
import { isNamedAsTime, timeSection } from "../../../../authoring/init/times.ts";
import type { ColumnProfile } from "../../../../authoring/profile/types.ts";
import { readFormat, readTime } from "../../../../src/lib/time/formats.ts";
import { toMillis } from "../../../../src/lib/time/instant.ts";
import { readIso8601 } from "../../../../src/lib/time/iso8601.ts";
import { hasWildcard, type Path, valueAt } from "../../../../src/lib/values/path.ts";
import type { Value, ValueObject } from "../../../../src/lib/values/value.ts";
import { holdersIn, sampleColumn } from "./column-values.ts";

/** This many of a column's values show whether it holds times. */
const VALUES_JUDGED = 200;
/** Bare digits are ISO 8601 too, but are more often an id. */
const ISO_OPENING = /^\d{4}-\d\d-\d\d|^\d{8}T/;
const EVENT_TIME = /^(?:event )?(?:t|ts|time|timestamp|date ?time|date)$/;

export interface TimeColumn {
  name: string;
  path: Path;
  formats: readonly string[];
  millisOf(event: ValueObject): number | undefined;
}

/** The columns that hold one time for an event, the likeliest time of the event first. */
export function findTimeColumns(columns: readonly ColumnProfile[], events: readonly ValueObject[]): TimeColumn[] {
  const holdersOf = holdersIn(events);
  const found = columns.flatMap((profile) => {
    const { name, path, types } = profile;
    if (hasWildcard(path) || !(types.string || types.int || types.float)) return [];
    const column = sampleColumn(holdersOf(path), path, VALUES_JUDGED);
    const formats = formatsOf(column);
    if (!formats) return [];
    const readers = formats.map((format) => readFormat(format));
    const millisOf = (event: ValueObject) => {
      const time = readTime(readers, valueAt(event, path) ?? null);
      return time && toMillis(time);
    };
    return { name, path, formats, millisOf, rank: rankOf(profile, column) };
  });
  // The column "a.b" and the member b of a have one name, by which only one can be chosen.
  return found
    .sort((left, right) => right.rank - left.rank)
    .filter(({ name }, index) => found.findIndex((other) => other.name === name) === index);
}

/** A chosen column that holds no times gives way to the likeliest that does. */
export function chosenTime(columns: readonly TimeColumn[], chosen: string | undefined): TimeColumn | undefined {
  return columns.find(({ name }) => name === chosen) ?? columns.at(0);
}

function formatsOf(column: SampleColumn): readonly string[] | undefined {
  const { values } = withoutPlaceholders(column);
  if (values.length === 0) return undefined;
  if (2 * values.filter(isIsoTime).length > values.length) return ["iso8601"];
  const epochs = isNamedAsTime(column.words) && !isLabel(column) ? epochsOf(values) : undefined;
  if (epochs && rivalsOfEpochs(values).length === 0) return epochs.formats;
  // Any other format counts only if `init` is sure of it, and it reads the text as it stands.
  const [name, params] = timeSection(column)?.steps?.find(([name]) => name !== "deep_copy") ?? [];
  return name === "time_convert" ? (params?.read_formats as string[]) : undefined;
}

function isIsoTime(value: Value): boolean {
  return typeof value === "string" && ISO_OPENING.test(value) && readIso8601(value) !== undefined;
}

/** An event's own time is seldom missing, differs between events, is named so, and lies at the top level. */
function rankOf({ name, nullShare, distinct, path }: ColumnProfile, { words }: SampleColumn): number {
  const signs = [
    name === "__time",
    nullShare < 0.1,
    distinct > 1,
    EVENT_TIME.test(words.join(" ")),
    isNamedAsTime(words),
    path.length === 1,
  ];
  return signs.reduce((rank, holds) => 2 * rank + Number(holds), 0);
}
