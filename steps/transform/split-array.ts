import * as v from "valibot";
import { Column } from "../../src/row/names.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, described } from "../../src/step/params.ts";
import { warnWrongType } from "../shared/map-text.ts";

const MAX_KEPT_NAMES = 256;

export const splitArray = eventStep({
  name: "split_array",
  summary: "Copy each item of an array into a column of its own.",
  details: "The array stays. Surplus names are not set, and surplus items are not written.",
  params: {
    column: column("The column that holds the array."),
    output_columns: v.optional(
      described(
        v.union([v.array(v.string()), v.string()]),
        "The columns to write, in order. Defaults to `column` with `.0`, `.1` and so on.",
      ),
    ),
  },
  examples: [
    {
      params: { column: "pets" },
      input: { pets: ["cat", "dog"] },
      output: { pets: ["cat", "dog"], "pets.0": "cat", "pets.1": "dog" },
    },
    {
      params: { column: "at", output_columns: ["lat", "lon"] },
      input: { at: [52.5, 13.4] },
      output: { at: [52.5, 13.4], lat: 52.5, lon: 13.4 },
    },
  ],
  build(params, step) {
    const input = step.reads(params.column);
    const named = params.output_columns !== undefined;
    const outputs = [params.output_columns ?? []].flat().map((name) => step.writes(name));
    if (!named) step.writesUnknown(`${params.column}.`);
    const numbered = (index: number) => {
      const output = new Column(`${params.column}.${index}`);
      if (index < MAX_KEPT_NAMES) outputs[index] = output;
      return output;
    };
    return (row) => {
      const items = row.get(input);
      if (items === undefined || items === null) return;
      if (!Array.isArray(items)) return warnWrongType(step.handle, row, input, items, "an array");
      const count = named ? Math.min(items.length, outputs.length) : items.length;
      if (!named && !row.makeRoom(count, params.column.length + 1)) return;
      for (let index = 0; index < count; index++) row.set(outputs[index] ?? numbered(index), items[index]);
    };
  },
});
