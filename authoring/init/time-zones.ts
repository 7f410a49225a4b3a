// time_convert reads a zone only as a full offset, UTC or GMT. This finds the steps that put an offset in place of others.
import { PLACES } from "../../src/lib/time/abbreviations.ts";
import type { SampleColumn } from "./columns.ts";
import type { DraftStep } from "./draft.ts";

/** After a clock that has no offset. */
const ABBREVIATION = /(?<=:\d\d(?:[.,]\d+)?(?: ?[AP]M)? )(?!UTC|GMT|[AP]M\b)[A-Z]{3,5}(?=$| \d{4}$)/;
const SHORT_OFFSET = /:\d\d(?:[.,]\d+)?(?: ?[AP]M)? ?[+-]\d\d$/;
const ISO_DATE = /^\d{4}-\d\d-\d\d[T ][\d:.,]+ ?[+-]/;

/** Not `os_timezone` and its like, which say where a device was. */
const ZONE_COLUMN = /^(?:tz|(?:time ?)?zone|(?:(?:tz|utc|gmt|(?:time ?)?zone) )?offset|zeitzone)(?: name| id)?$/;
const SIGNED_OFFSET = /^[+-](?!0+:?0*$)(?:0?\d|1[0-4])(?::?[034][05])?$/;
const OPENING_ABBREVIATION = /^[([]?([A-Z]{3,4})\b/;
/** Abbreviations that are words too, at the start of a text. */
export const WORDS_AND_ZONES = /^\s*[([]?(?:CAT|EAT|MET|WET|WEST)\b/;

/** A way to spell the zones of a column as offsets. */
export interface ZoneSpelling {
  /** Such as "CEST is +0200". Empty if no abbreviation is replaced. */
  readonly meaning: string;
  steps(column: string): DraftStep[];
  /** Does what the steps do. */
  apply(text: string): string;
}

/** Several if an abbreviation has several meanings. `unknown` is one that has none here: it is spelled as +0000. */
export function zoneSpellings(texts: readonly string[]): { spellings: ZoneSpelling[]; unknown?: string } {
  const seen = [...new Set(texts.flatMap((text) => (/[A-Z]{3}/.test(text) && ABBREVIATION.exec(text)?.[0]) || []))];
  const padsOffsets = texts.some((text) => SHORT_OFFSET.test(text) && !ISO_DATE.test(text));
  let choices = [new Map<string, string>()];
  let unknown: string | undefined;
  for (const name of seen) {
    const places = PLACES.filter((place) => place.has(name));
    // Winter and summer time together choose the first place that has both.
    const confirmed = places.find((place) => seen.some((other) => other !== name && place.has(other)));
    if (places.length === 0) unknown ??= name;
    const meanings = confirmed ? [confirmed] : places.length > 0 ? places : [new Map([[name, "+0000"]])];
    choices = choices.flatMap((choice) => meanings.map((place) => new Map([...choice, ...place])));
  }
  return { spellings: choices.map((offsets) => spelling(offsets, padsOffsets)), unknown };
}

/** The zone other than UTC in a column's name, such as `Time (PST)`, `date_cet` or `Time, GMT+01:00`. */
export function zoneInName(name: string): string | undefined {
  const spelled =
    /(?:UTC|GMT) ?[+-](?!0+(?::00)?\b)\d[\d:]*|\b(?:Africa|America|Asia|Australia|Europe|Pacific)\/\w+|(?<=\()[ECMP]T(?=\))/;
  // In small letters, these are words.
  const words = name
    .split(/[^A-Za-z]+/)
    .filter((word) => !/^(?:[Ee]st|[Ii]st|[Mm]et|[Ww]e[s]?t|[CcEe]at|[Ww]it|[GgSs]st)$/.test(word));
  return spelled.exec(name)?.[0] ?? words.find((word) => PLACES.some((place) => place.has(word.toUpperCase())));
}

export interface ZoneBeside {
  readonly column: string;
  readonly zone: string;
}

/** A zone other than UTC that stands apart from the time: in a column of zones, or at the start of every message of a log. */
export function zoneBeside(columns: readonly SampleColumn[]): ZoneBeside | undefined {
  for (const { name, words, values } of columns) {
    const texts = values.filter((value) => typeof value === "string");
    if (ZONE_COLUMN.test(words.join(" "))) {
      const zone = texts.find((text) => SIGNED_OFFSET.test(text) || zoneInName(text));
      if (zone) return { column: name, zone };
    }
    if (name !== "message" && name !== "context") continue;
    const openings = texts.map((text) => OPENING_ABBREVIATION.exec(text)?.[1] ?? "");
    if (openings.length > 0 && openings.every((word) => !WORDS_AND_ZONES.test(word) && zoneInName(word)))
      return { column: name, zone: openings[0] };
  }
  return undefined;
}

function spelling(offsets: ReadonlyMap<string, string>, padsOffsets: boolean): ZoneSpelling {
  const replacements = Array.from(offsets, ([name, offset]) => [`\\b${name}\\b`, offset]);
  if (padsOffsets) replacements.push(["(?<=[+-]\\d\\d)$", "00"]);
  const compiled = replacements.map(([regex, offset]) => [new RegExp(regex), offset] as const);
  return {
    meaning: Array.from(offsets, ([name, offset]) => `${name} is ${offset}`).join(" and "),
    steps: (column) => replacements.map(([regex, repl_string]) => ["regex_replace", { column, regex, repl_string }]),
    apply: (text) => compiled.reduce((spelled, [regex, offset]) => spelled.replace(regex, offset), text),
  };
}
