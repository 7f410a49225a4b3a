import { hasWildcard, type Path, quoteColumn, rootOf } from "../lib/values/path.ts";
import type { StepRef } from "../row/fate.ts";
import type { StepEffects } from "./effects.ts";

/** The path that a dotted name most likely stands for, given the column in which it starts. */
export function guessPath(name: string, parent: string): Path {
  const keys = name.slice(parent.length + 1).split(".");
  return [parent, ...keys.map((key) => (/^-?\d{1,9}$/.test(key) ? Number(key) : key))];
}

/** What to do about a step that gives a dotted name where it means `path`. `steps` are in order. */
export function pathAdvice(path: Path, asker: StepRef, steps: readonly StepEffects[]): string {
  const at = steps.findIndex(({ position, name }) => position === asker.position && name === asker.name);
  const start = "A name is not a path";
  const step = steps[at];
  const earlier = steps.slice(0, at + 1).findLast(({ flattens }) => flattens);
  const later = steps.slice(at + 1).find(({ flattens }) => flattens);
  // A step after that one may have made the object.
  const mayBeRemade = steps
    .slice(earlier ? steps.indexOf(earlier) + 1 : at, at)
    .some(({ writes, unknownPrefixes }) => unknownPrefixes.length > 0 || writes.map(rootOf).includes(rootOf(path)));
  const leftWhole = earlier && !mayBeRemade && `step ${earlier.position} left ${JSON.stringify(rootOf(path))} whole`;
  const reason = later ? `step ${later.position} flattens only later` : leftWhole;
  const opening = reason ? `${start}, and ${reason}` : start;
  if (step && !step.takesPaths) return `${opening}. This step takes only names: use flatten_dict before it.`;
  if (hasWildcard(path) && step?.removes.length === 0)
    return `${opening}: write ${quoteColumn(path)}, with an index in place of "*".`;
  return `${opening}: write ${quoteColumn(path)}.`;
}
