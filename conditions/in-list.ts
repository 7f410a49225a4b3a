import { condition } from "../src/step/declare.ts";
import { isInList, listParams } from "./shared/membership.ts";

export const inList = condition({
  name: "in_list",
  summary: "The column's value is in a list, or a value is in the column's array.",
  details: "Items are compared as by `equals`. A missing or null column makes it false.",
  params: listParams(),
  examples: [
    { params: { column: "country", value: ["DE", "FR"] }, input: { country: "FR" }, output: true },
    { params: { column: "tags", value: "sale" }, input: { tags: ["new", "sale"] }, output: true },
  ],
  build: isInList,
});
