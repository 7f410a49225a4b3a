import type { Format } from "../formats/format.ts";
import type { StepContext } from "./builder.ts";
import type { Compiler } from "./compiler.ts";

/** A config's steps, by the stage that data is in when it meets them. */
export interface Arrangement {
  readonly unpack: StepContext[];
  /** Runs right after unpacking, wherever it stands among the line steps. */
  decode?: StepContext;
  readonly lines: StepContext[];
  load?: StepContext;
  /** Event steps, and whatever turns events into lines, rewrites those and loads them again. */
  readonly events: StepContext[];
  /** `head`, `tail` and `sample` after the last `json_dump`. They follow dedupe. */
  readonly picks: StepContext[];
  /** It starts with event steps, so its input is parsed objects. */
  takesObjects: boolean;
  yieldsText: boolean;
}

type DataStage = "bytes" | "lines" | "events" | "dumped";

/** Sorts the steps, and reports those that cannot stand where they do. */
export function arrange(steps: readonly StepContext[], compiler: Compiler): Arrangement {
  const plan: Arrangement = { unpack: [], lines: [], events: [], picks: [], takesObjects: false, yieldsText: false };
  let stage: DataStage = "bytes";
  for (const [index, step] of steps.entries()) {
    if (index === 0 && (step.kind === "event" || step.kind === "dump")) {
      plan.takesObjects = true;
      stage = "events";
    }
    const problem = misplacement(step, stage, plan);
    if (problem === undefined) stage = place(step, stage, plan);
    else if (!compiler.hasUnknownEntries) compiler.report([...step.effects.path, 0], "step_order", problem, step);
    // One missing load step is one problem, however many event steps follow.
    const loadsLater = steps.slice(index).some((later) => later.kind.startsWith("load"));
    if (problem !== undefined && step.kind === "event" && stage !== "dumped" && !loadsLater) stage = "events";
  }
  const last = steps.at(-1);
  plan.yieldsText = last !== undefined && (stage === "dumped" ? last.kind !== "dump" : stage !== "events");
  return plan;
}

function misplacement({ kind, name, built }: StepContext, stage: DataStage, plan: Arrangement): string | undefined {
  const loaded = stage === "events" || stage === "dumped";
  const beforeLoad = plan.load
    ? `Move it before ${plan.load.name}.`
    : "Move it before the event steps, and load the lines in between.";
  switch (kind) {
    case "unpack":
      return stage === "bytes" ? undefined : "it works on a file's raw bytes. Move it to the start of the config.";
    case "decode":
      if (plan.decode) return `the data is already decoded, by step ${plan.decode.position}. Remove one of the two.`;
      return loaded ? `it works on bytes, but the data is events by now. ${beforeLoad}` : undefined;
    case "frame":
      return loaded ? `it works on a file's text, but the data is events by now. ${beforeLoad}` : undefined;
    case "rewrite":
    case "select":
      if (stage !== "events") return undefined;
      return `it works on lines, but the data is events by now. ${plan.load?.kind === "loadFile" || !plan.load ? "Put json_dump before it." : beforeLoad}`;
    case "loadFile":
      return stage === "bytes" ? undefined : "it reads a whole binary file, so only decompression can come before it.";
    case "load":
    case "loadLine":
      if (stage === "events")
        return plan.load
          ? `the events are already loaded, by ${plan.load.name}. Remove one of the two.`
          : "it must come before the steps that change events.";
      if (stage === "dumped")
        return (built as Format | undefined)?.reload && plan.picks.length === 0
          ? undefined
          : "only json_load can follow json_dump, with nothing but regex_replace_line between them.";
      return name === "csv_load" && plan.lines.some((step) => step.kind === "frame")
        ? "the records are JSON by now. Use json_load."
        : undefined;
    default:
      if (stage === "dumped") return "it works on events, but json_dump has made them lines. Move it before json_dump.";
      return loaded
        ? undefined
        : "it works on events, and no step has loaded any. Put json_load or csv_load before it.";
  }
}

function place(step: StepContext, stage: DataStage, plan: Arrangement): DataStage {
  if (step.kind === "unpack") plan.unpack.push(step);
  else if (step.kind === "decode") plan.decode = step;
  else if (stage === "dumped" && step.kind === "select") plan.picks.push(step);
  else if (stage === "dumped" || stage === "events") plan.events.push(step);
  else if (step.kind.startsWith("load")) plan.load = step;
  else plan.lines.push(step);

  if (step.kind === "unpack") return "bytes";
  if (step.kind === "dump") return "dumped";
  if (step.kind === "event" || step.kind.startsWith("load")) return "events";
  return stage === "dumped" ? stage : "lines";
}
