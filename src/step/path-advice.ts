import type { StepRef } from "../row/fate.ts";
import type { StepEffects } from "./effects.ts";

/** What to do about a step that names a member of the column `parent` as if it were a column. `steps` are in order. */
export function pathAdvice(parent: string, asker: StepRef, steps: readonly StepEffects[]): string {
  const quoted = JSON.stringify(parent);
  const at = steps.findIndex(({ position, name }) => position === asker.position && name === asker.name);
  const later = steps.slice(at + 1).find((step) => step.flattens);
  const earlier = steps.slice(0, at + 1).findLast((step) => step.flattens);
  // A load step cannot be moved, and reads columns only for its key.
  const isLoading = steps[at]?.kind === "load";
  const start = "A name is not a path";
  if (later) {
    const remedy = isLoading ? "Name the key columns in a unique_token step after it" : "Move this step below it";
    return `${start}, and step ${later.position} flattens only later. ${remedy}.`;
  }
  if (earlier) {
    return `${start}, and step ${earlier.position} left ${quoted} whole. It flattens only objects, within its columns and depth_limit.`;
  }
  if (isLoading) return `${start}: use flatten_dict on ${quoted}, and then unique_token in place of unique_columns.`;
  return `${start}: use flatten_dict on ${quoted} first.`;
}
