import * as v from "valibot";
import { columnRef, described } from "./params.ts";

export const numberOrColumn = (description: string) => described(v.union([v.number(), columnRef]), description);

/** A number, or a numeral. */
export const numberOrText = (description: string) => described(v.union([v.number(), v.string()]), description);

/** An object with any keys. `v.record` alone would take an array, and drop keys such as `constructor`. */
export function objectOf<Item extends v.GenericSchema>(item: Item) {
  const record = v.record(v.string(), item);
  const refuseArray = { ...v.string(), expects: record.expects };
  const run: (typeof record)["~run"] = (dataset, config) => {
    const { value } = dataset;
    if (Array.isArray(value)) return refuseArray["~run"](dataset, config) as never;
    return Object.assign(record["~run"](dataset, config), { value });
  };
  return { ...record, "~run": run };
}
