import { jsonText } from "../../src/lib/values/json-text.ts";
import { EVERY_ITEM, type Path, quoteColumn, valueAt } from "../../src/lib/values/path.ts";
import { getKey, isObject, type Value, type ValueObject } from "../../src/lib/values/value.ts";

/** A side that is `undefined` lacks the column. */
export interface Change {
  readonly keys: Path;
  readonly from: Value | undefined;
  readonly to: Value | undefined;
}

/** What a trace calls a column: its name, or a path as a config spells it. */
export function labelOf(keys: Path): string {
  return keys.length === 1 ? `${keys[0]}` : quoteColumn(keys);
}

/** How two events differ. Within the columns in `opened`, each value that differs is a change of its own. */
export function changesBetween(before: ValueObject, after: ValueObject, opened: ReadonlySet<string>): Change[] {
  const changes: Change[] = [];
  const compareMembers = (keys: Path, from: ValueObject, to: ValueObject): void => {
    for (const key of Object.keys(to)) compare([...keys, key], getKey(from, key), to[key]);
    for (const key of Object.keys(from)) if (!Object.hasOwn(to, key)) compare([...keys, key], from[key], undefined);
  };
  const compare = (keys: Path, from: Value | undefined, to: Value | undefined): void => {
    const isOpened = opened.has(`${keys[0]}`);
    if (isOpened && isObject(from) && isObject(to)) compareMembers(keys, from, to);
    else if (isOpened && Array.isArray(from) && Array.isArray(to) && from.length === to.length)
      for (const [index, item] of from.entries()) compare([...keys, index], item, to[index]);
    else if (from === undefined || to === undefined || jsonText(from) !== jsonText(to))
      changes.push({ keys, from, to });
  };
  compareMembers([], before, after);
  return changes;
}

/** What a step reads at a path. A wildcard gives a list of the values. */
export function readAt(event: Value, keys: Path, first = 1): Value | undefined {
  const wildcard = keys.indexOf(EVERY_ITEM, first);
  if (wildcard < 0) return valueAt(event, keys);
  const items = valueAt(event, keys.slice(0, wildcard));
  if (!Array.isArray(items)) return undefined;
  const found = items.map((item) => readAt(item, keys.slice(wildcard + 1), 0)).filter((value) => value !== undefined);
  return found.length > 0 ? found : undefined;
}
