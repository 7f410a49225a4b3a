import { nearest } from "../../lib/suggest.ts";
import { dotted, isSameColumn, type Path, quoteColumn } from "../../lib/values/path.ts";
import type { Plan, WatchedColumn } from "../../plan/plan.ts";
import { allEffects } from "../../step/effects.ts";
import { guessPath, pathAdvice } from "../../step/path-advice.ts";
import type { Report } from "../report.ts";
import type { ColumnSightings } from "../transform/column-watch.ts";

/** Once a source has been read to its end: warns of each column that a step looked for, and no event had. */
export function warnOfMissingColumns(
  { found, misses, namesMet, pathsMet }: ColumnSightings,
  source: string | undefined,
  plan: Plan,
  report: Report,
): void {
  for (const watched of plan.watched) {
    const { column, step, isRepeat } = watched;
    if (isRepeat || found[column.watch] === 1 || !misses[column.watch]) continue;
    const describe = (): string =>
      column.isPath
        ? describeMissingPath(
            column.keys,
            [...namesMet],
            Array.from(pathsMet, (path) => JSON.parse(path)),
          )
        : describeMissing(watched, [...namesMet], plan);
    report.warn(step, "missing_column", describe, source);
  }
}

function describeMissing(
  { column: { name }, step, advice }: WatchedColumn,
  met: readonly string[],
  plan: Plan,
): string {
  // The names come from every step that missed a column, so a later one may have met this very name.
  const names = met.filter((other) => other !== name);
  const steps = [...allEffects(plan.effects)];
  const after = steps.slice(steps.findLastIndex(({ position }) => position === step.position) + 1);
  const maker = after.find(({ writes, reads }) => writes.includes(name) && !reads.includes(name));
  const near =
    nearest(name, names) ??
    names.find((other) => other.trim().toLowerCase().replace(/\W+/g, "_") === name.toLowerCase());
  const parent = names.find((other) => name.startsWith(`${other}.`));
  const start = `no event had the column ${JSON.stringify(name)}.`;
  if (maker) return `${start} Step ${maker.position} (${maker.name}) makes it only later.`;
  if (near !== undefined) return `${start} Did you mean ${JSON.stringify(near)}?`;
  if (name === "__time")
    return `${start} For a query, name the column of times with --time-column (timeColumn). The events have ${listed(names)}`;
  if (parent !== undefined) return `${start} ${pathAdvice(guessPath(name, parent), step, steps)}`;
  return `${start}${advice ? ` ${advice}` : ""} The events have ${listed(names)}`;
}

function describeMissingPath(keys: Path, names: readonly string[], paths: readonly Path[]): string {
  const start = `no event had the column ${quoteColumn(keys)}.`;
  if (names.includes(dotted(keys))) return `${start} Did you mean the name ${JSON.stringify(dotted(keys))}?`;
  const differsOnlyAt = (depth: number, path: Path) => isSameColumn(path, keys.with(depth, path[depth] ?? ""));
  for (let depth = keys.length - 1; depth >= 0; depth--) {
    const others =
      depth > 0 ? paths.filter((path) => differsOnlyAt(depth, path)).map((path) => `${path[depth]}`) : names;
    if (others.length === 0 || others.includes(`${keys[depth]}`)) continue;
    const near = nearest(`${keys[depth]}`, others);
    if (near !== undefined) return `${start} Did you mean ${quoteColumn(keys.with(depth, near))}?`;
    return `${start} ${depth > 0 ? `${quoteColumn(keys.slice(0, depth))} has` : "The events have"} ${listed(others)}`;
  }
  return `${start} Text is a key of an object, and an integer an index of an array. Neither leads into JSON that is still text.`;
}

function listed(names: readonly string[]): string {
  const shown = names.filter((other) => !other.startsWith("__ia__")).map((other) => JSON.stringify(other.slice(0, 60)));
  return `${shown.slice(0, 12).join(", ") || "none"}${shown.length > 12 ? ", …" : "."}`;
}
