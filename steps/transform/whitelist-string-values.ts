import * as v from "valibot";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, described, outputColumn } from "../../src/step/params.ts";
import { mapText } from "../shared/map-text.ts";

export const whitelistStringValues = eventStep({
  name: "whitelist_string_values",
  summary: "Replace a column's text unless it is in a list.",
  details: "Letter case counts. A value that is not text is left unchanged, with a warning.",
  params: {
    column: column("The column to read."),
    whitelist: described(v.array(v.string()), "The texts to keep."),
    replacement: v.optional(described(v.nullable(v.string()), "What any other text becomes. Defaults to null.")),
    output_column: outputColumn(),
  },
  examples: [
    { params: { column: "source", whitelist: ["web", "app"] }, input: { source: "wbe" }, output: { source: null } },
    {
      params: { column: "source", whitelist: ["web", "app"], replacement: "other" },
      input: { source: "fax" },
      output: { source: "other" },
    },
  ],
  build(params, step) {
    const allowed = new Set(params.whitelist);
    const replacement = params.replacement ?? null;
    const replace = (value: string) => (allowed.has(value) ? value : replacement);
    return mapText(params, step, replace, kernel.allowOnly(params.whitelist, replacement));
  },
});
