import * as v from "valibot";
import { type CompareValues, comparing } from "../../src/lib/orderings/values.ts";
import { runWideStep } from "../../src/step/declare.ts";
import { columnRef, described } from "../../src/step/params.ts";
import { ordering } from "./shared/ordering.ts";
import { Sorter } from "./shared/sorter.ts";

const sortKey = v.strictObject({
  column: columnRef,
  descending: v.optional(v.boolean()),
  nulls: v.optional(v.picklist(["first", "last"])),
  ordering: ordering(),
});

export const sort = runWideStep({
  name: "sort",
  summary: "Put the run's events in order.",
  details:
    "Equal events keep their order, and a missing column counts as null, which is lowest. It holds every event until " +
    "the input ends; but with `limit` directly after it, only those that the limit could keep. See " +
    "[sorting](run-wide.md#sort).",
  params: {
    by: described(
      v.pipe(v.array(v.union([columnRef, sortKey])), v.minLength(1)),
      "The columns to sort by. Each may be an object with `column`, and any of `descending`, `nulls` (`first` or " +
        "`last`) and [`ordering`](run-wide.md#sort).",
    ),
  },
  examples: [
    {
      params: { by: [{ column: "score", descending: true }, "name"] },
      input: [{ name: "Sam", score: 9 }, { name: "Kim" }, { name: "Ada", score: 10 }],
      output: [{ name: "Ada", score: 10 }, { name: "Sam", score: 9 }, { name: "Kim" }],
    },
  ],
  build(params, step) {
    const keys = params.by.map((key) => (typeof key === "object" && "column" in key ? key : { column: key }));
    const columns = keys.map(({ column }) => step.reads(column));
    const comparers = keys.map(comparerOf);
    return { reorder: (run, window) => new Sorter(columns, comparers, run, window) };
  },
});

function comparerOf({ descending, nulls, ordering = "natural" }: v.InferOutput<typeof sortKey>): CompareValues {
  const compare = comparing(ordering);
  const direction = descending ? -1 : 1;
  const nullSide = nulls === undefined ? -direction : nulls === "first" ? -1 : 1;
  return (a, b) => {
    if (a !== null && b !== null) return direction * compare(a, b);
    return a === b ? 0 : a === null ? nullSide : -nullSide;
  };
}
