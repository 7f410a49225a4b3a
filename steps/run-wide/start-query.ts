import { eventStep } from "../../src/step/declare.ts";
import { mayWriteToken, type StepEffects } from "../../src/step/effects.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";

const READ_THE_SOURCE = ["add_filename", "add_file_date"];

export const startQuery = eventStep({
  name: "start_query",
  summary: "Make dedupe happen before the steps of a query.",
  details:
    "A [compiled query](queries.md#druid-sql) starts with it, so that its filter cannot pick a later duplicate. Duplicates " +
    "can differ once an earlier step has set the key, as `unique_token` does, or has added a source's name, date or " +
    "context. This step is then run-wide, so dedupe happens just before it. Otherwise it does nothing.",
  params: {},
  examples: [{ input: { id: 1 }, output: { id: 1 } }],
  // Where duplicates are equal, filtering first gives the same events, and is much faster.
  runWideAfter: (earlier) => (duplicatesMayDiffer(earlier) ? { pass: () => ({ add() {} }) } : undefined),
  build: () => withKernel(kernel.doNothing, () => {}),
});

function duplicatesMayDiffer(earlier: readonly StepEffects[]): boolean {
  if (earlier.some(({ kind, name }) => kind === "runWide" || name === "keep_duplicates")) return false;
  return earlier.some(
    (step) =>
      step.setsKey === "fromColumns" || step.readsContext || READ_THE_SOURCE.includes(step.name) || mayWriteToken(step),
  );
}
