import { didYouMean } from "../lib/suggest.ts";
import { TOKEN } from "../lib/values/value.ts";
import type { StepEffects } from "../step/effects.ts";

/** Something that runs, but is unlikely to be what was meant. */
export interface Slip {
  path: (string | number)[];
  code: string;
  message: string;
  owner: StepEffects;
}

/** What is certain about the columns at one point of a config, whatever the input holds. */
interface Columns {
  /** The step because of which no event has the column, if there is one. */
  removerOf(name: string): StepEffects | undefined;
  /** The columns that steps have made, and not removed since. */
  made: ReadonlyMap<string, StepEffects>;
}

export function lint(effects: readonly StepEffects[]): Slip[] {
  const slips: Slip[] = [];
  follow(effects, { removerOf: () => undefined, made: new Map() }, slips);
  return slips;
}

function follow(steps: readonly StepEffects[], start: Columns, slips: Slip[]): Columns {
  let columns = start;
  for (const step of steps) {
    inspect(step, columns, slips);
    const before = after(step, columns);
    const ends = step.branches.map((branch) => follow(branch, before, slips));
    columns = ends.length === 0 ? before : merge(ends.length === 1 ? [...ends, before] : ends);
  }
  return columns;
}

function inspect(step: StepEffects, columns: Columns, slips: Slip[]): void {
  for (const name of new Set([...step.reads, ...step.removes, ...(step.keepsOnly ?? [])])) {
    const slip = name === TOKEN ? undefined : columnSlip(name, columns);
    const at = slip && pathOfText(step.params, name);
    if (slip) slips.push({ ...slip, path: at ? [...step.path, 1, ...at] : [...step.path], owner: step });
  }
  for (const { path, ...slip } of step.cautions) {
    slips.push({ ...slip, path: [...step.path, 1, ...path], owner: step });
  }
  for (const condition of step.conditions) inspect(condition, columns, slips);
}

function columnSlip(name: string, { removerOf, made }: Columns): { code: string; message: string } | undefined {
  const quoted = JSON.stringify(name);
  const remover = removerOf(name);
  if (remover) {
    const message = `no event has ${quoted} here: ${label(remover)} ${remover.keepsOnly ? "did not keep" : "removed"} it.`;
    const advice = didYouMean(name, remover.keepsOnly ?? []) || adviceAfter(remover, name);
    return { code: "removed_column", message: `${message}${advice}` };
  }
  const [twin, maker] = (!made.has(name) && [...made].find(([other]) => isSlipOf(name, other))) || [];
  if (!maker) return undefined;
  const message = `no step makes ${quoted}, but ${label(maker)} makes ${JSON.stringify(twin)}. Did you mean that?`;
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

/** Another case or separator, or one letter lost inside a long name. Looser tests would pair user_id with user_ip. */
function isSlipOf(name: string, other: string): boolean {
  const [short, long] = [name, other]
    .map((text) => text.toLowerCase().replace(/[ _.-]/g, ""))
    .sort((a, b) => a.length - b.length);
  if (short === long) return short !== "";
  if (short.length < 6 || long.length !== short.length + 1 || long.startsWith(short)) return false;
  return [...long].some((lost, at) => at > 0 && /\D/.test(lost) && long.slice(0, at) + long.slice(at + 1) === short);
}

function after(step: StepEffects, before: Columns): Columns {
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
function merge(ends: readonly Columns[]): Columns {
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
