import type { Value, ValueObject } from "../../src/lib/values/value.ts";

/** Without a cap, data whose keys keep changing would give a config with a step for each of them. */
export const MOST_COLUMNS = 500;

/** What exports write for "no value". */
const PLACEHOLDER =
  /^\s*(?:-{1,3}|[–—?.]|#?n\/?a|n\.a\.|nan|nat|\(?null\)?|none|nil|\\N|0000-00-00(?: 00:00:00)?)\s*$/i;

export interface SampleColumn {
  readonly name: string;
  /** The name's words, in lower case, so that `clientEventTime` and `client_event_time` give the same. */
  readonly words: readonly string[];
  /** The values that are neither null nor blank. There is at least one. */
  readonly values: NonNullable<Value>[];
  /** The distinct texts that are empty or only spaces. */
  readonly blanks?: ReadonlySet<string>;
}

export function columnsOf(events: readonly ValueObject[]): SampleColumn[] {
  const columns = new Map<string, SampleColumn & { blanks: Set<string> }>();
  for (const event of events) {
    for (const name of Object.keys(event)) {
      const value = event[name];
      if (value === null) continue;
      if (!columns.has(name) && columns.size < MOST_COLUMNS)
        columns.set(name, { name, words: wordsOf(name), values: [], blanks: new Set() });
      if (typeof value === "string" && value.trim() === "") columns.get(name)?.blanks.add(value);
      else columns.get(name)?.values.push(value);
    }
  }
  return [...columns.values()].filter(({ values }) => values.length > 0);
}

export function isPlaceholder(value: Value): value is string {
  return typeof value === "string" && PLACEHOLDER.test(value);
}

/** The column's real values, and the distinct placeholders among them, for `null_values`. */
export function withoutPlaceholders({ values }: SampleColumn): { values: NonNullable<Value>[]; nulls: string[] } {
  const nulls = [...new Set(values.filter(isPlaceholder))];
  return { values: nulls.length > 0 ? values.filter((value) => !nulls.includes(value as string)) : values, nulls };
}

/** Whether the name says that the values are labels, however much they look like amounts or times. */
export function isLabel({ words }: SampleColumn): boolean {
  return /^(?:id|[ug]uid|key|no|zip|plz|phone|mobile|fax|msisdn|tel|telefon|ean|isbn|imei|sku|version|ver|release|postcode|code|number)$|(?:nr|nummer)$/.test(
    words.at(-1) ?? "",
  );
}

export function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").toLowerCase();
  return spaced.match(/[\p{L}\p{N}]+/gu) ?? [];
}
