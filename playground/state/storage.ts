import { type Signal, signal } from "@preact/signals";

/** The tab's own storage comes first, so that two tabs each reload what they showed. The other outlives a closed tab. */
const AREAS = ["sessionStorage", "localStorage"] as const;

/** Where the browser stores nothing, the edits of one file must still outlast a look at another. */
const unstored = new Map<string, unknown>();

export function recall<Value>(key: string): Value | undefined {
  if (unstored.has(key)) return unstored.get(key) as Value;
  for (const area of AREAS) {
    try {
      const text = window[area].getItem(key);
      if (text !== null) return JSON.parse(text).value;
    } catch {
      // A browser may refuse storage altogether.
    }
  }
  return undefined;
}

/** Says whether the value will be there after a reload. */
export function remember(key: string, value: unknown): boolean {
  const stored = AREAS.filter((area) => {
    try {
      window[area].removeItem(key);
      window[area].setItem(key, JSON.stringify({ value }));
      return true;
    } catch {
      return false;
    }
  });
  if (stored.length > 0) unstored.delete(key);
  else unstored.set(key, value);
  return stored.length > 0;
}

/** A signal that keeps its value over a reload. */
export function remembered<Value>(key: string, initial: Value): Signal<Value> {
  const setting = signal(recall<Value>(key) ?? initial);
  setting.subscribe((value) => void remember(key, value));
  return setting;
}
