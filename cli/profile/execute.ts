import { availableParallelism } from "node:os";
import { compile, type Pipeline } from "../../api/index.ts";
import { literal } from "../../authoring/print-literal.ts";
import { type Baseline, readBaseline } from "../../authoring/profile/baseline.ts";
import { type Drift, driftBetween } from "../../authoring/profile/drift.ts";
import { Profiler } from "../../authoring/profile/profiler.ts";
import type { Profile } from "../../authoring/profile/types.ts";
import { counted } from "../../src/lib/count-text.ts";
import { formatReport } from "../../src/lib/errors.ts";
import type { Limits } from "../../src/lib/limits.ts";
import { sizeText } from "../../src/lib/size-text.ts";
import type { Value } from "../../src/lib/values/value.ts";
import { yieldsEvents } from "../../src/plan/yields-events.ts";
import { PipelineRun } from "../../src/run/run.ts";
import { EXIT, UsageError } from "../exit.ts";
import { loadConfig, readTextFile } from "../load-config.ts";
import type { ConfigFlags } from "../options.ts";
import { showProgress } from "../progress.ts";
import type { CommandInput } from "../run/command-input.ts";
import { chooseInput } from "../run/inline-input.ts";
import { summarize } from "../run/summary.ts";
import { print, report, reportWarning } from "../terminal.ts";
import { driftTable, profileTable } from "./table.ts";

export interface ProfileFlags extends Partial<ConfigFlags> {
  input?: string[];
  json?: boolean;
  against?: string;
  dedupe: boolean;
  filename?: string;
  fileDate?: string;
  context?: Record<string, string>;
  limit?: Partial<Limits>;
}

const REJECTS_SHOWN = 5;

/** `eventmill profile`. Returns the exit code. */
export async function execute(flags: ProfileFlags): Promise<number> {
  const baseline = flags.against === undefined ? undefined : baselineIn(flags.against);
  const { pipeline, input } = await prepare(flags);
  const profile = await profileOf(pipeline, input, flags).finally(() => pipeline.close());
  const drift = baseline && driftBetween(baseline, profile);
  if (flags.json) print(profileJson(profile, drift));
  else if (!drift) print(profileTable(profile));
  else if (drift.length > 0) print(driftTable(drift));
  if (drift) report(`${drift.length > 0 ? counted(drift.length, "change") : "No drift"} since ${flags.against}.`);
  return drift?.length ? EXIT.drift : EXIT.ok;
}

function baselineIn(path: string): Baseline {
  const baseline = readBaseline(readTextFile(path, "profile"));
  if (typeof baseline !== "string") return baseline;
  throw new UsageError(`cannot compare with ${path}: ${baseline}. Make a profile with: eventmill profile --json`);
}

async function prepare(flags: ProfileFlags): Promise<{ pipeline: Pipeline; input: CommandInput }> {
  if (flags.config === undefined) {
    if (flags.from !== undefined) throw new UsageError("--from needs the vendor's spec. Give it with -c.");
    const { config, input } = await (await import("../guess-config.ts")).guessConfig(flags.input);
    return { pipeline: compile(config), input };
  }
  const withConfig = { ...flags, config: flags.config };
  const { config, options, ...spec } = await loadConfig(withConfig);
  const input = await chooseInput(withConfig, spec);
  return { pipeline: compile(config, options), input };
}

async function profileOf(pipeline: Pipeline, input: CommandInput, flags: ProfileFlags): Promise<Profile> {
  const { filename, fileDate, context, dedupe, limit: limits } = flags;
  let rejects = 0;
  const run = pipeline.run(input.open(), {
    ...{ filename, fileDate, context, dedupe, limits },
    // Profiling takes most of the time, so one more thread can do all the rest.
    threads: Math.min(2, availableParallelism()),
    onWarning: (warning) => reportWarning(formatReport(warning)),
    onReject(reject) {
      if (++rejects <= REJECTS_SHOWN) report(`rejected: ${formatReport(reject)}`);
    },
  });
  if (!yieldsEvents(PipelineRun.internalsOf(run).config))
    throw new UsageError(`${flags.config} gives lines of text, which have no columns. Load them, as json_load does.`);
  const profiler = new Profiler();
  const stop = await showProgress(() => {
    const { bytesRead, emitted } = run.stats;
    return { done: bytesRead, total: input.size, label: `${sizeText(bytesRead)} read, ${counted(emitted, "event")}` };
  });
  try {
    for await (const line of run.lines()) profiler.add(line);
  } finally {
    stop();
  }
  report(summarize(run.stats, "profiled"));
  return profiler.profile(run.stats.rejected);
}

/** A line for each column, so that two profiles can be compared with `diff`. */
function profileJson({ columns, ...rest }: Profile, drift: readonly Drift[] | undefined): string {
  const members = Object.entries({ ...rest, columns, ...(drift && { drift }) }).map(([key, value]) => {
    const items = Array.isArray(value) ? value.map((item) => `\n    ${literal(item as unknown as Value)}`) : [];
    return `  "${key}": ${items.length > 0 ? `[${items.join(",")}\n  ]` : literal(value as Value)}`;
  });
  return `{\n${members.join(",\n")}\n}`;
}
