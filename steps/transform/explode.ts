import * as v from "valibot";
import { placeAfterMove } from "../../src/lib/values/json-edit.ts";
import { Column } from "../../src/row/names.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, flag } from "../../src/step/params.ts";
import { isInPlace, warnWrongType } from "../shared/map-text.ts";

export const explode = eventStep({
  name: "explode",
  summary: "Make one event for each item of an array.",
  details:
    "The item takes the array's place, and the other columns are copied. Each event gets a token of its own, from " +
    "its parent's token and its index, so equal items are all kept and a repeated parent is still a duplicate. " +
    "A value that is not an array is left as it is, with a warning.\n\n" +
    "An item's numbers keep their spelling. With `keep_empty: false` so do its escapes and the order of its keys, " +
    "since it is not parsed, which is also faster.\n\n" +
    "Events are made a few megabytes at a time, so memory does not grow with their number. If one is rejected, the " +
    "reject's `item` says which, and the record's other events go on. See [Rejected items](guarantees.md#rejected-items).",
  traits: { explodes: true },
  params: {
    column: column("The column that holds the array."),
    output_column: v.optional(column("The column for the item; the array is then dropped. Defaults to `column`.")),
    keep_empty: v.optional(
      flag("Whether an event whose array is empty, null or missing goes on as it is. Otherwise it is filtered."),
      true,
    ),
    repeat_raw: v.optional(
      flag(
        "Whether every reject of a record's items holds the whole record as `raw`. Otherwise only the first does. " +
          "Default: true, but false with `keep_empty: false`.",
      ),
    ),
  },
  examples: [
    {
      params: { column: "skus", output_column: "sku" },
      input: { order: 7, skus: ["a1", "b2"] },
      output: [
        { order: 7, sku: "a1" },
        { order: 7, sku: "b2" },
      ],
    },
    { params: { column: "skus", keep_empty: false }, input: { order: 8, skus: [] }, output: [] },
  ],
  build(params, step) {
    step.setsKey("fromItem");
    const input = step.reads(params.column);
    const renames = !isInPlace(params);
    if (renames) step.removes(params.column);
    const output = step.writes(params.output_column ?? params.column);
    const repeatsRaw = params.repeat_raw ?? params.keep_empty;
    // The first release wrote each item anew, and its configs must go on giving the same bytes.
    const verbatim = !params.keep_empty;
    const mayShift = renames && typeof input.keys.at(-1) === "number" && input.root.name === output.root.name;
    return (row) => {
      const items = row.items(input, verbatim);
      const other = items ? null : (row.get(input) ?? null);
      if (other !== null) return warnWrongType(step.handle, row, input, other, "an array");
      if (!items?.length) return params.keep_empty ? undefined : step.handle.drop(row);
      const place = mayShift
        ? new Column(placeAfterMove(row.getJson(input.root) as string, input.keys, output.keys), 0, output.step)
        : output;
      if (renames && !row.move(input, output)) return;
      step.handle.explode(row, place, items, repeatsRaw);
    };
  },
});
