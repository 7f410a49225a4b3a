import type { Reach } from "../../src/lib/regex/cost.ts";
import type { ColumnRef } from "../../src/lib/values/path.ts";
import { textOf } from "../../src/lib/values/text.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import { withKernelTest } from "../../src/step/kernel/form.ts";
import * as kernel from "../../src/step/kernel/regex.ts";
import type { Test } from "../../src/step/operation.ts";
import { column, text } from "../../src/step/params.ts";
import { regexParam, withinLimit } from "../../src/step/regex.ts";
import { cautionOfEatenEscapes } from "../../src/step/regex-cautions.ts";

export const patternParams = () => ({
  column: column("The column to test."),
  pattern: text("A Python regular expression."),
});

/** Tests the text of a column's value. A missing or null column makes it false. */
export function testRegex(params: { column: ColumnRef; pattern: string }, step: StepBuilder, reach: Reach): Test {
  const input = step.reads(params.column);
  const regex = regexParam("pattern", params.pattern);
  cautionOfEatenEscapes(step, "pattern", params.pattern);
  const test = withinLimit(step.handle, {
    regex,
    reach,
    read(row) {
      const value = row.get(input);
      return value === undefined || value === null ? undefined : textOf(value);
    },
    compute: (text) => (reach === "anchored" ? regex.testStart(text) : regex.test(text)),
    finish: (_row, holds) => holds,
  });
  return withKernelTest(kernel.matches(input, regex, reach), test);
}
