import { type SampleColumn, wordsOf } from "../../../../authoring/init/columns.ts";
import { dotted, EVERY_ITEM, type Path, valueAt } from "../../../../src/lib/values/path.ts";
import { isRecord } from "../../../../src/lib/values/plain.ts";
import type { Value, ValueObject } from "../../../../src/lib/values/value.ts";

/** A column's first values, as `init` judges them. There may be none. */
export function sampleColumn(events: Iterable<ValueObject>, path: Path, most = Infinity): SampleColumn {
  const values: NonNullable<Value>[] = [];
  const blanks = new Set<string>();
  for (const event of events) {
    for (const value of valuesAt(event, path, 0)) {
      if (typeof value === "string" && value.trim() === "") blanks.add(value);
      else if (value !== null) values.push(value);
    }
    if (values.length >= most) break;
  }
  const ownKey = path.findLast((key) => typeof key === "string" && key !== EVERY_ITEM);
  return { name: dotted(path), words: wordsOf(`${ownKey ?? ""}`), values, blanks };
}

/** Finds the events that have a path of keys. Searching all events for each of many rare columns would take seconds. */
export function holdersIn(events: readonly ValueObject[]): (path: Path) => readonly ValueObject[] {
  const byParent = new Map<string, Map<string, ValueObject[]>>();
  const holdersOf = (path: Path): readonly ValueObject[] => {
    if (path.length === 0) return events;
    const parent = path.slice(0, -1);
    const id = JSON.stringify(parent);
    const byKey = byParent.get(id) ?? groupByKey(holdersOf(parent), parent);
    byParent.set(id, byKey);
    return byKey.get(`${path.at(-1)}`) ?? [];
  };
  return holdersOf;
}

function groupByKey(events: readonly ValueObject[], parent: Path): Map<string, ValueObject[]> {
  const groups = new Map<string, ValueObject[]>();
  for (const event of events) {
    const [object] = valuesAt(event, parent, 0);
    for (const key of isRecord(object) ? Object.keys(object) : []) {
      const group = groups.get(key);
      if (group) group.push(event);
      else groups.set(key, [event]);
    }
  }
  return groups;
}

function valuesAt(value: Value | undefined, path: Path, depth: number): Value[] {
  if (value === undefined) return [];
  if (depth === path.length) return [value];
  if (depth === 0 || path[depth] !== EVERY_ITEM) return valuesAt(valueAt(value, [path[depth]]), path, depth + 1);
  return Array.isArray(value) ? value.flatMap((item) => valuesAt(item, path, depth + 1)) : [];
}
