import { inspect } from "node:util";
import { messageOf } from "../errors.ts";
import { keyOf } from "../kernel/hashes.ts";
import { SCANNED } from "../kernel/layout.ts";
import { currentNames } from "../row/names.ts";
import { Page, type RecordList } from "../row/page.ts";
import type { PageRow } from "../row/page-row.ts";
import { jsonText } from "../values/json-text.ts";
import { fromPlain } from "../values/plain.ts";
import { textOf } from "../values/text.ts";
import { describeType, isObject, type ValueObject } from "../values/value.ts";
import type { Loading } from "./format.ts";
import { NON_FINITE_MESSAGE } from "./json-loader.ts";
import type { Fault } from "./records.ts";
import { emptyRow, rejectedRow } from "./scan.ts";

/** An object that cannot be an event. */
class Refused {
  constructor(
    readonly fault: Fault,
    readonly raw: string,
  ) {}
}

type Item = ValueObject | Refused;
type ObjectLoading = Pick<Loading, "origin" | "reading" | "step" | "spareCells">;

const NO_BYTES = Buffer.alloc(0);
const NO_WORDS = new Int32Array(0);

/** Rows for objects that a user gave, which are copied and never changed. */
export function loadPlain(objects: readonly unknown[], firstLine: number, loading: ObjectLoading): PageRow[] {
  const items = objects.map((object, index): Item => {
    const warn = (): void => loading.reading.warn("non_finite_number", NON_FINITE_MESSAGE, firstLine + index);
    try {
      const value = fromPlain(object, loading.origin.limits.depth, warn);
      if (isObject(value)) return value;
      return new Refused({ code: "not_an_object", message: `an event must be an object, not ${describeType(value)}.` }, jsonText(value));
    } catch (error) {
      const code = error instanceof RangeError ? "too_deep" : "invalid_json";
      return new Refused({ code, message: messageOf(error) }, inspect(object, { depth: 8, breakLength: Infinity }));
    }
  });
  return loadItems(items, firstLine, loading);
}

/** Rows for what a binary format has read. */
export function loadValues(values: readonly (ValueObject | Error)[], firstLine: number, loading: ObjectLoading): PageRow[] {
  const refuse = ({ code = "bad_record", message, raw = "" }: Error & { code?: string; raw?: string }): Refused => new Refused({ code, message }, raw);
  return loadItems(values.map((value) => (value instanceof Error ? refuse(value) : value)), firstLine, loading);
}

function loadItems(items: readonly Item[], firstLine: number, loading: ObjectLoading): PageRow[] {
  const text = (index: number): string => {
    const item = items[index];
    return item instanceof Refused ? item.raw : jsonText(item);
  };
  const list: RecordList = { spans: NO_WORDS, line: (index) => firstLine + index, text, raw: text };
  const scanned = new Int32Array(SCANNED * items.length);
  const page = new Page(loading.origin, currentNames(), list, NO_BYTES, scanned, NO_WORDS, 0);
  return items.map((item, index) => {
    if (item instanceof Refused) return rejectedRow(page, index, item.fault, loading);
    const { high, low, extra } = keyOf(textOf(item));
    scanned.set([high, low, extra], SCANNED * index + 3);
    const row = emptyRow(page, index);
    const keys = Object.keys(item);
    row.restart(keys.length + 1 + loading.spareCells);
    for (const key of keys) row.putValue(page.names.id(key), item[key]);
    row.resetKey();
    return row;
  });
}
