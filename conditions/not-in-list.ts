import { condition } from "../src/step/declare.ts";
import { negated } from "./shared/combine.ts";
import { isInList, listParams } from "./shared/membership.ts";

export const notInList = condition({
  name: "not_in_list",
  summary: "The column's value is not in a list, or a value is not in the column's array.",
  details: "The opposite of `in_list`, so a missing or null column makes it true.",
  params: listParams(),
  examples: [{ params: { column: "country", value: ["DE", "FR"] }, input: { country: "US" }, output: true }],
  build: (params, step) => negated(isInList(params, step)),
});
