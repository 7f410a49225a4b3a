import type { Value, ValueObject } from "../../src/lib/values/value.ts";

/** Data with ever-new keys would otherwise give a config of ever-new steps. */
const MOST_COLUMNS = 500;

export interface SampleColumn {
  readonly name: string;
  /** In lower case: `clientEventTime` and `client_event_time` have the same. */
  readonly words: readonly string[];
  /** Those that are neither null nor blank; at least one. */
  readonly values: NonNullable<Value>[];
}

export function columnsOf(events: readonly ValueObject[]): SampleColumn[] {
  const columns = new Map<string, SampleColumn>();
  for (const event of events) {
    for (const [name, value] of Object.entries(event)) {
      if (value === null || (typeof value === "string" && value.trim() === "")) continue;
      if (!columns.has(name) && columns.size < MOST_COLUMNS)
        columns.set(name, { name, words: wordsOf(name), values: [] });
      columns.get(name)?.values.push(value);
    }
  }
  return [...columns.values()];
}

/** Whether the name says that the values are labels, however much they look like amounts or times. */
export function isLabel({ words }: SampleColumn): boolean {
  return /^(?:id|[ug]uid|key|no|zip|plz|phone|tel|telefon|ean|sku|version|postcode|code|number)$|(?:nr|nummer)$/.test(
    words.at(-1) ?? "",
  );
}

function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").toLowerCase();
  return spaced.match(/[\p{L}\p{N}]+/gu) ?? [];
}
