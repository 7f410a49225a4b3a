import { didYouMean } from "../lib/suggest.ts";
import { TOKEN } from "../lib/values/value.ts";
import type { StepEffects } from "../step/effects.ts";

/** A part of a config that runs, but is probably a mistake. */
export interface LintWarning {
  path: (string | number)[];
  code: string;
  message: string;
  owner: StepEffects;
}

/** What is certain about the columns at one point of a config, whatever the input holds. */
interface KnownColumns {
  /** The step that removed the column from every event, if there is one. */
  removerOf(name: string): StepEffects | undefined;
  /** The columns that steps have made, and not removed since. */
  made: ReadonlyMap<string, StepEffects>;
}

export function lint(effects: readonly StepEffects[]): LintWarning[] {
  const warnings: LintWarning[] = [];
  follow(effects, { removerOf: () => undefined, made: new Map() }, warnings);
  return warnings;
}

function follow(steps: readonly StepEffects[], start: KnownColumns, warnings: LintWarning[]): KnownColumns {
  let columns = start;
  for (const step of steps) {
    inspect(step, columns, warnings);
    const before = after(step, columns);
    const ends = step.branches.map((branch) => follow(branch, before, warnings));
    columns = ends.length === 0 ? before : merge(ends.length === 1 ? [...ends, before] : ends);
  }
  return columns;
}

function inspect(step: StepEffects, columns: KnownColumns, warnings: LintWarning[]): void {
  for (const name of new Set([...step.reads, ...step.removes, ...(step.keepsOnly ?? [])])) {
    const warning = name === TOKEN ? undefined : columnWarning(name, columns);
    const at = warning && pathOfText(step.params, name);
    if (warning) warnings.push({ ...warning, path: at ? [...step.path, 1, ...at] : [...step.path], owner: step });
  }
  for (const { path, ...warning } of step.cautions) {
    warnings.push({ ...warning, path: [...step.path, 1, ...path], owner: step });
  }
  for (const condition of step.conditions) inspect(condition, columns, warnings);
}

function columnWarning(name: string, { removerOf, made }: KnownColumns): { code: string; message: string } | undefined {
  const quoted = JSON.stringify(name);
  const remover = removerOf(name);
  if (remover) {
    const message = `no event has ${quoted} here: ${label(remover)} ${remover.keepsOnly ? "did not keep" : "removed"} it.`;
    const advice = didYouMean(name, remover.keepsOnly ?? []) || adviceAfter(remover, name);
    return { code: "removed_column", message: `${message}${advice}` };
  }
  const [similar, maker] = (!made.has(name) && [...made].find(([other]) => isTypoOf(name, other))) || [];
  if (!maker) return undefined;
  const message = `no step makes ${quoted}, but ${label(maker)} makes ${JSON.stringify(similar)}. Did you mean that?`;
  return { code: "similar_column", message };
}

function adviceAfter({ newNames }: StepEffects, name: string): string {
  return newNames.has(name) ? ` It is now ${JSON.stringify(newNames.get(name))}.` : " Move this step above that one.";
}

/** The first parameter, or item of one, that is this text. */
function pathOfText(params: StepEffects["params"], text: string): (string | number)[] | undefined {
  for (const [key, value] of Object.entries(params)) {
    if (value === text) return [key];
    if (Array.isArray(value) && value.includes(text)) return [key, value.indexOf(text)];
  }
  return undefined;
}

function label({ position, name }: StepEffects): string {
  return `step ${position} (${name})`;
}

/**
 * Whether the names differ only in case or separators, or by one letter missing inside a long name. A looser test would
 * pair user_id with user_ip.
 */
function isTypoOf(name: string, other: string): boolean {
  const [short, long] = [name, other]
    .map((text) => text.toLowerCase().replace(/[ _.-]/g, ""))
    .sort((a, b) => a.length - b.length);
  if (short === long) return short !== "";
  if (short.length < 6 || long.length !== short.length + 1 || long.startsWith(short)) return false;
  return [...long].some((lost, at) => at > 0 && /\D/.test(lost) && long.slice(0, at) + long.slice(at + 1) === short);
}

function after(step: StepEffects, before: KnownColumns): KnownColumns {
  const { reads, writes, removes, keepsOnly, unknownPrefixes } = step;
  const drops = (name: string) => removes.includes(name) || (keepsOnly !== undefined && !keepsOnly.includes(name));
  const mayMake = (name: string) => unknownPrefixes.some((prefix) => name.startsWith(prefix));
  const made = new Map([...before.made].filter(([name]) => !drops(name) && !mayMake(name)));
  for (const name of writes) if (!reads.includes(name)) made.set(name, step);
  const removerOf = (name: string) => {
    // A step that rewrites a column in place does not bring it back.
    if (mayMake(name) || (writes.includes(name) && !reads.includes(name))) return undefined;
    return before.removerOf(name) ?? (drops(name) && !writes.includes(name) ? step : undefined);
  };
  return { removerOf, made };
}

/** After branches, a column is gone only if it is gone on every way through. */
function merge(ends: readonly KnownColumns[]): KnownColumns {
  // Without the cache, each further branching would double the work.
  const known = new Map<string, StepEffects | undefined>();
  const removerOf = (name: string) => {
    if (!known.has(name)) {
      const removers = ends.map((end) => end.removerOf(name));
      known.set(name, removers.includes(undefined) ? undefined : removers[0]);
    }
    return known.get(name);
  };
  return { removerOf, made: new Map(ends.flatMap((end) => [...end.made])) };
}
