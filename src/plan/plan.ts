import { rootOf } from "../lib/values/path.ts";
import type { StepRef } from "../row/fate.ts";
import type { Column } from "../row/names.ts";
import { allEffects, inputColumns, type StepEffects } from "../step/effects.ts";
import type { BuiltStep } from "../step/kinds.ts";
import type { Outline } from "./order.ts";

const MOST_SPARE_CELLS = 24;

export type LineStep = BuiltStep<"frame" | "rewrite" | "joinLines" | "select">;

/** A column that the config reads, and the first step that does. */
export interface WatchedColumn {
  readonly column: Column;
  readonly step: StepRef;
  /** That step's own advice, for when no event has the column. */
  readonly advice: string | undefined;
  /** How many run-wide steps come before that step. */
  readonly phase: number;
  /** An earlier phase watches it too, and sees more of the same events. */
  readonly isRepeat: boolean;
}

/** A run-wide step, and a plan of the steps from there to the next one. */
interface PhasePlan {
  readonly step: BuiltStep<"runWide">;
  readonly plan: Plan;
}

/** A sound config as data: its built steps, by the part of a run that they belong to. */
export interface Plan extends Outline {
  readonly unpack: readonly BuiltStep<"unpack">[];
  /** Runs right after unpacking, wherever it stands among the line steps. */
  readonly decode: BuiltStep<"decode"> | undefined;
  readonly lines: readonly LineStep[];
  /** Applies to the records that reach the load step, wherever it stands among the line steps. */
  readonly repeatCount: BuiltStep<"count"> | undefined;
  readonly load: BuiltStep<"load" | "loadLine" | "loadFile"> | undefined;
  /** Event steps, and whatever turns events into lines, rewrites those and loads them again, up to dedupe. */
  readonly events: readonly BuiltStep<"event" | "dump" | "rewrite" | "load">[];
  /** They follow dedupe. */
  readonly phases: readonly PhasePlan[];
  /** Set in place of `phases` where another run takes those on. */
  readonly laterPhases?: readonly PhasePlan[];
  /** The selectors after the last dump step. They follow dedupe. */
  readonly selectors: readonly BuiltStep<"select">[];

  readonly effects: readonly StepEffects[];
  readonly watched: readonly WatchedColumn[];
  /** The columns that the config names, and that only the input can have. */
  readonly wantedColumns: readonly string[];
  /** Cells to leave free in each row for the columns that steps add. */
  readonly spareCells: number;
}

/** The steps must have passed `checkOrder`. */
export function makePlan(
  steps: readonly BuiltStep[],
  outline: Outline,
  effects: readonly StepEffects[],
  watched: readonly WatchedColumn[],
): Plan {
  const load = outline.takesObjects
    ? undefined
    : steps.find((step) => step.kind === "load" || step.kind === "loadLine" || step.kind === "loadFile");
  const eventsAt = load ? steps.indexOf(load) + 1 : outline.takesObjects ? 0 : steps.length;
  const before = steps.slice(0, eventsAt);
  const after = steps.slice(eventsAt);
  const written = new Set([...allEffects(effects)].flatMap((step) => step.writes.map(rootOf)));
  const events: Plan["events"][number][][] = [[]];
  for (const step of after) {
    if (step.kind === "runWide") events.push([]);
    else if (step.kind === "event" || step.kind === "dump" || step.kind === "rewrite" || step.kind === "load")
      events[events.length - 1].push(step);
  }
  const watchedIn = (phase: number) => watched.filter((column) => column.phase === phase);
  const plan: Plan = {
    takesObjects: outline.takesObjects,
    hasEvents: outline.hasEvents,
    hasRunWideSteps: outline.hasRunWideSteps,
    yields: outline.yields,
    unpack: before.filter((step) => step.kind === "unpack"),
    decode: before.find((step) => step.kind === "decode"),
    lines: before.filter(
      (step) => step.kind === "frame" || step.kind === "rewrite" || step.kind === "joinLines" || step.kind === "select",
    ),
    repeatCount: before.find((step) => step.kind === "count"),
    load,
    events: events[0],
    phases: [],
    selectors: after.filter((step) => step.kind === "select"),
    effects,
    watched: watchedIn(0),
    wantedColumns: inputColumns(effects),
    spareCells: Math.min(written.size, MOST_SPARE_CELLS),
  };
  if (!outline.hasRunWideSteps) return plan;
  const phases = after
    .filter((step) => step.kind === "runWide")
    .map((step, at) => ({
      step,
      plan: { ...plan, load: undefined, events: events[at + 1], watched: watchedIn(at + 1) },
    }));
  return { ...plan, phases };
}
