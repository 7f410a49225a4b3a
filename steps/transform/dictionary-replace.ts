import { fromPlain } from "../../src/lib/values/plain.ts";
import { textOf } from "../../src/lib/values/text.ts";
import type { Value } from "../../src/lib/values/value.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { anyValue, column, described, outputColumn } from "../../src/step/params.ts";
import { objectOf } from "../../src/step/value-params.ts";
import { isInPlace, mapValue } from "../shared/map-text.ts";

export const dictionaryReplace = eventStep({
  name: "dictionary_replace",
  summary: "Replace a column's value with the one that a mapping gives for it.",
  details:
    'The value\'s text is looked up, so `404` finds the key `"404"`, and `true` the key `"True"`. ' +
    "A value that is not in the mapping is written as it is.",
  params: {
    column: column("The column to read."),
    mapping: described(objectOf(anyValue("A replacement.")), "Each text, and the value that replaces it."),
    output_column: outputColumn(),
  },
  examples: [
    {
      params: { column: "status", mapping: { P: "pending", S: "shipped" } },
      input: { status: "S" },
      output: { status: "shipped" },
    },
  ],
  build(params, step) {
    const mapping = new Map(Object.entries(params.mapping).map(([key, value]) => [key, fromPlain(value)]));
    const inPlace = isInPlace(params);
    const replace = (value: Value) => {
      const replacement = mapping.get(textOf(value));
      return replacement !== undefined || inPlace ? replacement : value;
    };
    return mapValue(params, step, replace, kernel.lookUp(mapping, inPlace ? "pass" : "copy"));
  },
});
