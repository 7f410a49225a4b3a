import type { StepRef } from "../row/fate.ts";
import type { Kind } from "./kinds.ts";

/** What a step or condition says, while it is built, that it does to columns. */
export interface StepEffects extends StepRef {
  readonly kind: Kind;
  readonly path: readonly (string | number)[];
  readonly params: Readonly<Record<string, unknown>>;
  readonly reads: string[];
  readonly writes: string[];
  readonly removes: string[];
  /** Where the value of a removed column has gone, if it only moved. */
  readonly newNames: Map<string, string>;
  keepsOnly?: string[];
  flattens?: true;
  /** Its own warnings for `check`, with paths below its parameters. */
  readonly cautions: { path: readonly (string | number)[]; code: string; message: string }[];
  /** It makes columns whose names depend on the data, and start with one of these. */
  readonly unknownPrefixes: string[];
  readonly conditions: StepEffects[];
  readonly branches: StepEffects[][];
}

/** The effects of a step that has declared nothing yet. */
export function noEffects({
  kind,
  name,
  position,
  path,
  params,
}: Pick<StepEffects, "kind" | "name" | "position" | "path" | "params">): StepEffects {
  return {
    kind,
    name,
    position,
    path,
    params,
    reads: [],
    writes: [],
    removes: [],
    newNames: new Map(),
    cautions: [],
    unknownPrefixes: [],
    conditions: [],
    branches: [],
  };
}

/** Each step and condition, nested ones included, in the order in which a row meets them. */
export function* allEffects(steps: readonly StepEffects[]): Generator<StepEffects> {
  for (const step of steps) {
    yield* allEffects(step.conditions);
    yield step;
    for (const branch of step.branches) yield* allEffects(branch);
  }
}

/** The columns that the config names and that can only come from the input. */
export function inputColumns(steps: readonly StepEffects[]): string[] {
  const wanted = new Set<string>();
  const made = new Set<string>();
  const prefixes: string[] = [];
  for (const step of allEffects(steps)) {
    for (const name of [...step.reads, ...step.removes, ...(step.keepsOnly ?? [])]) {
      if (!made.has(name) && !prefixes.some((prefix) => name.startsWith(prefix))) wanted.add(name);
    }
    for (const name of step.writes) made.add(name);
    prefixes.push(...step.unknownPrefixes);
  }
  return [...wanted];
}
