import * as v from "valibot";
import { dotted } from "../../src/lib/values/path.ts";
import { Column } from "../../src/row/names.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, columnRef, described } from "../../src/step/params.ts";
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
        v.union([v.array(columnRef), v.string()]),
        "The columns to write, in order. Defaults to `column` with `.0`, `.1` and so on; a path's keys are joined by dots.",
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
    const stem = dotted(params.column);
    const named = params.output_columns !== undefined;
    const outputs = [params.output_columns ?? []].flat().map((name) => step.writes(name));
    if (!named) step.writesUnknown(`${stem}.`);
    const numbered = (index: number) => {
      const output = new Column(`${stem}.${index}`);
      if (index < MAX_KEPT_NAMES) outputs[index] = output;
      return output;
    };
    return (row) => {
      const items = row.get(input);
      if (items === undefined || items === null) return;
      if (!Array.isArray(items)) return warnWrongType(step.handle, row, input, items, "an array");
      const count = named ? Math.min(items.length, outputs.length) : items.length;
      if (!named && !row.makeRoom(count, stem.length + 1)) return;
      for (let index = 0; index < count; index++) row.set(outputs[index] ?? numbered(index), items[index]);
    };
  },
});
