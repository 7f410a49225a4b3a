import * as v from "valibot";
import { eventStep } from "../../../src/step/declare.ts";
import { described, flag } from "../../../src/step/params.ts";
import { lookups, transformKeys } from "../params.ts";

export const druidTransform = eventStep({
  name: "druid_transform",
  summary: "Compute columns from expressions in Apache Druid's native language.",
  details: `See [Druid native expressions](expressions.md) for the language. Every transform reads the event as it reached the step, never
another's result; use a second step to build on one. A missing column reads as null, and a null result is written.

An expression that fails on an event rejects it. NaN and the infinities are written as null, with a warning. A transform
named \`__time\` must give milliseconds since 1970, and rejects the event otherwise.`,
  params: {
    transforms: described(
      v.array(
        v.strictObject({
          ...transformKeys("The column to write."),
          optional: v.optional(flag("Whether a failure gives null, where it would reject the event.")),
          onlyReplaces: v.optional(
            described(
              v.picklist(["any", "flat", "flat_not_null"]),
              "Compute it only for an event that has the column already: with any value, one that is not nested, or one that is neither nested nor null.",
            ),
          ),
        }),
      ),
      "The columns to compute.",
    ),
    lookups: lookups(),
  },
  examples: [
    {
      params: {
        transforms: [
          { name: "total", expression: "price * quantity" },
          { name: "size", expression: "if(quantity >= 10, 'bulk', 'single')" },
        ],
      },
      input: { price: 2.25, quantity: 10 },
      output: { price: 2.25, quantity: 10, total: 22.5, size: "bulk" },
    },
  ],
  async build({ transforms, lookups }, step) {
    const outputs = transforms.map(({ name }, at) => {
      if (transforms.findIndex((other) => other.name === name) < at)
        step.problem(["transforms", at, "name"], `two transforms are named "${name}"; keep one`);
      return step.writes(name);
    });
    const { buildTransforms } = await import("../runtime/transform.ts");
    return buildTransforms(transforms, outputs, lookups, step);
  },
});
