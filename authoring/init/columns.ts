import type { Value, ValueObject } from "../../src/lib/values/value.ts";

/** Without a cap, data whose keys keep changing would give a config with a step for each of them. */
const MOST_COLUMNS = 500;

export interface SampleColumn {
  readonly name: string;
  /** The name's words, in lower case, so that `clientEventTime` and `client_event_time` give the same. */
  readonly words: readonly string[];
  /** The values that are neither null nor blank. There is at least one. */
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
