import { condition } from "../../../src/step/declare.ts";
import { text } from "../../../src/step/params.ts";
import { lookups } from "../params.ts";

export const expression = condition({
  name: "expression",
  summary: "An expression in Apache Druid's native language is true.",
  details: `See [Druid native expressions](expressions.md) for the language. A number above zero is true, and so is the text \`true\` in any
letter case; null is not. An expression that fails on an event rejects it.`,
  params: { expression: text("What to test."), lookups: lookups() },
  examples: [
    { params: { expression: "price * quantity > 100" }, input: { price: 30, quantity: 4 }, output: true },
    { params: { expression: "price * quantity > 100" }, input: { price: 30 }, output: false },
  ],
  async build({ expression, lookups }, step) {
    const { buildExpressionTest } = await import("../runtime/transform.ts");
    return buildExpressionTest(expression, lookups, step);
  },
});
