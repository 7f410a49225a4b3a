import type { StepBuilder, Test } from "../../src/config/builder.ts";
import { column, text } from "../../src/config/params.ts";
import { cautionOfEatenEscapes } from "../../src/regex/cautions.ts";
import type { Reach } from "../../src/regex/cost.ts";
import { regexParam, withinLimit } from "../../src/regex/operation.ts";
import { textOf } from "../../src/values/text.ts";

export const patternParams = () => ({
  column: column("The column to test."),
  pattern: text("A Python regular expression."),
});

/** Tests the text of a column's value. A missing or null column makes it false. */
export function testRegex(params: { column: string; pattern: string }, step: StepBuilder, reach: Reach): Test {
  const input = step.reads(params.column);
  const regex = regexParam("pattern", params.pattern);
  cautionOfEatenEscapes(step, "pattern", params.pattern);
  return withinLimit(step, {
    regex,
    reach,
    read(row) {
      const value = row.get(input);
      return value === undefined || value === null ? undefined : textOf(value);
    },
    compute: (text) => (reach === "anchored" ? regex.testStart(text) : regex.test(text)),
    finish: (_row, holds) => holds,
  });
}
