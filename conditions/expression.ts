import { condition } from "../src/config/declare.ts";
import { text } from "../src/config/params.ts";
import { lookups } from "./shared/druid-params.ts";

export const expression = condition({
  name: "expression",
  summary: "An expression in Apache Druid's native language is true.",
  details: `See [Expressions](expressions.md) for the language. A number above zero is true, and so is the text \`true\` in any
letter case; null is not. An expression that fails on an event rejects it.`,
  params: { expression: text("What to test."), lookups: lookups() },
  examples: [
    { params: { expression: "price * quantity > 100" }, input: { price: 30, quantity: 4 }, output: true },
    { params: { expression: "price * quantity > 100" }, input: { price: 30 }, output: false },
  ],
  async build({ expression, lookups }, step) {
    const { buildExpressionTest } = await import("../src/druid/transform.ts");
    return buildExpressionTest(expression, lookups, step);
  },
});
