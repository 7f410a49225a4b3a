import { nearest } from "../../lib/suggest.ts";
import type { Plan } from "../../plan/plan.ts";
import type { StepRef } from "../../row/fate.ts";
import { allEffects } from "../../step/effects.ts";
import { pathAdvice } from "../../step/path-advice.ts";
import type { Report } from "../report.ts";
import type { ColumnSightings } from "../transform/column-watch.ts";

/** Once a source has been read to its end: warns of each column that a step looked for, and no event had. */
export function warnOfMissingColumns(
  { found, misses, namesMet }: ColumnSightings,
  source: string | undefined,
  plan: Plan,
  report: Report,
): void {
  for (const { column, step } of plan.watched) {
    if (found[column.watch] === 1 || !misses[column.watch]) continue;
    report.warn(step, "missing_column", () => describeMissing(column.name, step, [...namesMet], plan), source);
  }
}

function describeMissing(name: string, step: StepRef, names: readonly string[], plan: Plan): string {
  const near =
    nearest(name, names) ??
    names.find((other) => other.trim().toLowerCase().replace(/\W+/g, "_") === name.toLowerCase());
  const parent = names.find((other) => name.startsWith(`${other}.`));
  const start = `no event had the column ${JSON.stringify(name)}.`;
  if (near !== undefined) return `${start} Did you mean ${JSON.stringify(near)}?`;
  if (parent !== undefined) return `${start} ${pathAdvice(parent, step, [...allEffects(plan.effects)])}`;
  const shown = names.filter((other) => !other.startsWith("__ia__")).map((other) => JSON.stringify(other.slice(0, 60)));
  return `${start} The events have ${shown.slice(0, 12).join(", ") || "none"}${shown.length > 12 ? ", …" : "."}`;
}
