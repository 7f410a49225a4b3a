import * as v from "valibot";
import { eventStep } from "../../src/step/declare.ts";
import { column } from "../../src/step/params.ts";
import { warnWrongType } from "../shared/map-text.ts";

export const explode = eventStep({
  name: "explode",
  summary: "Make one event for each item of an array.",
  details:
    "The item takes the array's place, and the other columns are copied. Each event gets a token of its own, from " +
    "its parent's token and its index, so equal items are all kept and a repeated parent is still a duplicate. " +
    "An event whose array is empty, null or missing goes on as it is.\n\n" +
    "Events are made a few megabytes at a time, so memory does not grow with their number. A reject of one of them " +
    "holds the whole record as `raw`; the record's other events go on.",
  traits: { explodes: true },
  params: {
    column: column("The column that holds the array."),
    output_column: v.optional(column("The column for the item; the array is then dropped. Defaults to `column`.")),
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
  ],
  build(params, step) {
    const input = step.reads(params.column);
    const renames = (params.output_column ?? params.column) !== params.column;
    if (renames) step.removes(params.column);
    const output = step.writes(params.output_column ?? params.column);
    return (row) => {
      const items = row.get(input);
      if (items === undefined || items === null) return;
      if (!Array.isArray(items)) return warnWrongType(step.handle, row, input, items, "an array");
      if (items.length === 0) return;
      if (renames) row.move(input, output);
      step.handle.explode(row, output, items);
    };
  },
});
