import * as v from "valibot";
import { eventStep } from "../../src/config/declare.ts";
import { column } from "../../src/config/params.ts";
import type { Row } from "../../src/row/row.ts";
import { warnWrongType } from "../shared/map-text.ts";

/** A record's events are in memory together, and each costs about as much as this many columns more than it has. */
const EVENT_OVERHEAD = 16;
/** Up to this many items, the columns are not worth counting. */
const FEW_ITEMS = 64;

export const explode = eventStep({
  name: "explode",
  summary: "Make one event for each item of an array.",
  details:
    "The item takes the array's place, and the other columns are copied. Each event gets a token of its own, from " +
    "its parent's token and its index, so equal items are all kept and a repeated parent is still a duplicate. " +
    "An event whose array is empty, null or missing goes on as it is.\n\n" +
    "The events of one array are held together, so one that would exhaust memory is rejected: items × (columns + 16) " +
    "may be half of `limits.recordBytes`, which by default allows 230,000 events of 20 columns.",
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
      if (!Array.isArray(items)) return warnWrongType(step, row, input, items, "an array");
      if (items.length === 0) return;
      if (items.length > FEW_ITEMS && items.length > mostItems(row)) {
        const problem = `"${input.name}" has ${items.length} items, and at most ${mostItems(row)} such events fit at once`;
        return step.reject(row, "record_too_large", `${problem}; raise limits.recordBytes, or use unpack_json_array`);
      }
      if (renames) row.move(input, output);
      const children = items.map((item, index) => {
        const child = row.spawn(index);
        child.set(output, item);
        return child;
      });
      step.replace(row, children);
    };
  },
});

function mostItems(row: Row): number {
  return Math.floor(row.origin.limits.recordBytes / 2 / (row.columns().length + EVENT_OVERHEAD));
}
