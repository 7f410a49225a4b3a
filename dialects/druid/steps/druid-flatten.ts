import * as v from "valibot";
import { eventStep } from "../../../src/step/declare.ts";
import { described, text } from "../../../src/step/params.ts";
import { jqPath } from "../runtime/jq-path.ts";

export const druidFlatten = eventStep({
  name: "druid_flatten",
  summary: "Pull nested values into columns by JSONPath, jq or a list of keys, as Druid's flattenSpec does.",
  details: `Every field reads the event as it reached the step. What is not found is null. A jq program gives its first output,
and its error rejects the event. See [Druid](druid.md#flattening) for the dialects.

A jq program that is more than a plain path such as \`.items[0].sku\` is code: it needs the optional package jq-web,
\`allowCode: false\` refuses it, and it runs under \`limits.snippetMs\`.`,
  params: {
    fields: described(
      v.array(
        v.strictObject({
          type: described(v.picklist(["root", "path", "jq", "tree"]), "How the value is found."),
          name: text("The column to write."),
          expr: v.optional(text("The JSONPath or jq program. For `root`, the column to read; it defaults to `name`.")),
          nodes: v.optional(described(v.array(v.string()), "For `tree`, the keys that lead to the value.")),
        }),
      ),
      "The columns to make.",
    ),
  },
  examples: [
    {
      params: { fields: [{ type: "path", name: "dear", expr: "$.items[?(@.price > 5)].sku" }] },
      input: {
        items: [
          { sku: "a", price: 9 },
          { sku: "b", price: 2 },
        ],
      },
      output: {
        items: [
          { sku: "a", price: 9 },
          { sku: "b", price: 2 },
        ],
        dear: ["a"],
      },
    },
  ],
  async build({ fields }, step) {
    if (fields.some(({ type, expr }) => type === "jq" && expr && !jqPath(expr))) step.needsTrust("runs a jq program");
    const outputs = fields.map(({ name }, at) => {
      if (fields.findIndex((other) => other.name === name) < at)
        step.problem(["fields", at, "name"], `two fields are named "${name}"; keep one`);
      return step.writes(name);
    });
    const { buildFlatten } = await import("../runtime/flatten.ts");
    return buildFlatten(fields, outputs, step);
  },
});
