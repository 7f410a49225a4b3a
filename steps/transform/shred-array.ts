import { quoteColumn } from "../../src/lib/values/path.ts";
import { getKey, setKey, type ValueObject } from "../../src/lib/values/value.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { mapObjects } from "../shared/map-text.ts";

/** The least that a value takes in the output, when it is one that the step adds: `null,`. */
const NULL_BYTES = 5;

export const shredArray = eventStep({
  name: "shred_array",
  summary: "Turn an array of objects into an object of arrays.",
  details:
    "The arrays stay aligned with the input: an item that lacks a key gives null. " +
    "An event whose added nulls alone would pass `limits.recordBytes` is rejected.",
  params: { column: column("The column that holds the array."), output_column: outputColumn() },
  examples: [
    {
      params: { column: "exp" },
      input: { exp: [{ name: "a", arm: 1 }, { name: "b" }] },
      output: { exp: { name: ["a", "b"], arm: [1, null] } },
    },
  ],
  build: (params, step) =>
    mapObjects(params, step, (items, row) => {
      const present = items.flatMap((item) => Object.keys(item));
      const keys = new Set(present);
      if ((keys.size * items.length - present.length) * NULL_BYTES > row.origin.limits.recordBytes) {
        const size = `${keys.size} arrays of ${items.length} values`;
        step.handle.reject(
          row,
          "record_too_large",
          `${quoteColumn(params.column)} would become ${size}, past limits.recordBytes`,
        );
        return undefined;
      }
      const arrays: ValueObject = {};
      for (const key of keys)
        setKey(
          arrays,
          key,
          items.map((item) => getKey(item, key) ?? null),
        );
      return arrays;
    }),
});
