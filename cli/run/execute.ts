import { availableParallelism } from "node:os";
import { compile, type Pipeline, type PlainEvent, type Run, type Stats } from "../../api/index.ts";
import { counted } from "../../src/lib/count-text.ts";
import { ConfigError, formatReport, type Reject, SourceError } from "../../src/lib/errors.ts";
import type { Limits } from "../../src/lib/limits.ts";
import { sizeText } from "../../src/lib/size-text.ts";
import type { OutputFormat } from "../../src/output/output-format.ts";
import type { OutputWriter } from "../../src/output/output-writer.ts";
import { type MaxRejects, RejectLimit } from "../../src/run/reject-limit.ts";
import { rejectLine } from "../../src/run/replay/reject-line.ts";
import { PipelineRun } from "../../src/run/run.ts";
import { EXIT, reportFailure, UsageError } from "../exit.ts";
import { findConfig, type LoadedConfig, loadConfig } from "../load-config.ts";
import type { ConfigFlags } from "../options.ts";
import { showProgress } from "../progress.ts";
import { interruptible } from "../signals.ts";
import { report, reportWarning } from "../terminal.ts";
import { type CommandInput, filesNamedIn, pathsAfter } from "./command-input.ts";
import { CommandOutput } from "./command-output.ts";
import { findDestination, folderDestination, refuseOverwriting } from "./destination.ts";
import { chooseInput } from "./inline-input.ts";
import { type FormatFlags, writerOfRun } from "./run-format.ts";
import { summarize } from "./summary.ts";

export interface RunFlags extends ConfigFlags, FormatFlags {
  input?: string[];
  rejects?: string;
  filename?: string;
  fileDate?: string;
  context?: Record<string, string>;
  dedupe: boolean;
  limit?: Partial<Limits>;
  redact?: boolean;
  threads?: number;
  maxRejects?: MaxRejects;
  stats?: boolean;
}

/** What `replay`, `query` and the playground change of a run. */
interface Overrides {
  loaded?: LoadedConfig;
  input?: CommandInput;
  /** Further files that no output may overwrite. */
  alsoRead?: string[];
  format?: OutputFormat;
  /** Called before anything is published, which it prevents by throwing. */
  approve?(stats: Stats): void;
  /** Stops the run, in place of the process's signals. */
  signal?: AbortSignal;
  /** Gets the run before it reads anything, and the temporary files that it writes. */
  onStart?(run: Run<PlainEvent>, tempPaths: string[]): void;
}

const REJECTS_SHOWN = 5;

/** `eventmill run`. Returns the exit code. */
export async function execute(flags: RunFlags, overrides: Overrides = {}): Promise<number> {
  const { config, options, ...spec } = overrides.loaded ?? (await loadConfig(flags));
  const pipeline = compile(config, options);
  const outputs: CommandOutput[] = [];
  const discard = () => {
    for (const output of outputs) output.discard();
  };
  try {
    const input = overrides.input ?? (await chooseInput(flags, spec));
    const destinations = [
      flags.partitionBy ? folderDestination(flags.output) : await findDestination(flags.output ?? "-"),
    ];
    if (flags.rejects !== undefined) destinations.push(await findDestination(flags.rejects));
    if (destinations.every(({ name }) => name === "standard output") && destinations.length > 1) {
      throw new UsageError("the events and the rejects cannot both go to standard output. Add -o FILE.");
    }
    const stepFiles = [...filesNamedIn(config), ...Object.values(flags.files ?? {})];
    refuseOverwriting(destinations, [
      ...input.paths,
      findConfig(flags.config).path,
      flags.steps ?? "",
      flags.schema ?? "",
      ...stepFiles,
      ...(overrides.alsoRead ?? []),
    ]);
    const work = async (signal: AbortSignal) => {
      outputs.push(await CommandOutput.open(destinations[0], flags.gzip));
      if (destinations[1]) outputs.push(await CommandOutput.open(destinations[1]));
      if (overrides.format) outputs[0].writer(overrides.format);
      return transfer(pipeline, input, outputs, flags, signal, overrides);
    };
    return await (overrides.signal ? work(overrides.signal) : interruptible(work, discard));
  } finally {
    discard();
    await pipeline.close();
  }
}

async function transfer(
  pipeline: Pipeline,
  input: CommandInput,
  outputs: CommandOutput[],
  flags: RunFlags,
  signal: AbortSignal,
  { approve, onStart }: Overrides,
) {
  const [events, rejects] = outputs as [CommandOutput, CommandOutput?];
  const { maxRejects } = flags;
  const limit =
    maxRejects === undefined
      ? undefined
      : new RejectLimit(maxRejects, () => PipelineRun.internalsOf(run).report.taken, flags.filename);
  const opened = input.open();
  const run: Run<PlainEvent> = pipeline.run(limit && Array.isArray(opened) ? limit.eachOf(opened) : opened, {
    filename: flags.filename,
    fileDate: flags.fileDate,
    context: flags.context,
    dedupe: flags.dedupe,
    limits: flags.limit,
    redact: flags.redact,
    threads: flags.threads ?? availableParallelism(),
    signal,
    onWarning: (warning) => reportWarning(formatReport(warning)),
    onReject: rejectHandler(rejects, () => run, limit),
  });
  onStart?.(
    run,
    outputs.flatMap(({ tempPath }) => tempPath ?? []),
  );
  const writer = await writerOfRun(run, flags, events);
  try {
    await writeWithProgress(run, events, writer, input.size);
    limit?.endInput();
    approve?.(run.stats);
    await rejects?.complete();
    signal.throwIfAborted();
    rejects?.publish();
    events.publish();
  } catch (error) {
    // Events that went down a pipe cannot be taken back, so their rejects are published too.
    if (!events.isAtomic && rejects && !rejects.failure && !(error instanceof ConfigError)) {
      await rejects.complete();
      rejects.publish();
    }
    if (signal.aborted) return EXIT.failed;
    if (events.failure?.code === "output_closed") return run.stats.rejected > 0 && !rejects ? EXIT.rejects : EXIT.ok;
    return reportStop(events.failure ?? rejects?.failure ?? error, run.stats, input, events, flags);
  }

  // The time is shown only on a terminal, so that two equal runs give equal logs.
  report(`${summarize(run.stats)}${process.stderr.isTTY ? ` (${process.uptime().toFixed(1)} s)` : ""}`);
  const isLosingRejects = run.stats.rejected > 0 && !rejects;
  if (isLosingRejects) report(`Add --rejects FILE to keep the ${counted(run.stats.rejected, "rejected record")}.`);
  if (flags.stats) report(JSON.stringify(run.stats));
  return isLosingRejects ? EXIT.rejects : EXIT.ok;
}

function rejectHandler(
  rejects: CommandOutput | undefined,
  runOf: () => Run<unknown>,
  limit: RejectLimit | undefined,
): (reject: Reject) => Promise<void> | undefined {
  let count = 0;
  return (reject) => {
    if (++count <= REJECTS_SHOWN) report(`rejected: ${formatReport(reject)}`);
    else if (count === REJECTS_SHOWN + 1) report("Further rejects are counted, and not shown here.");
    limit?.add(reject);
    return rejects?.writeLine(rejectLine(reject, runOf()));
  };
}

async function writeWithProgress(
  run: Run<PlainEvent>,
  events: CommandOutput,
  writer: OutputWriter,
  total: number | undefined,
): Promise<void> {
  const measure = () => {
    const { bytesRead, emitted } = run.stats;
    return { done: bytesRead, total, label: `${sizeText(bytesRead)} read, ${counted(emitted, "event")}` };
  };
  // Events on the screen would tear the bar.
  const stop = events.name === "standard output" && process.stdout.isTTY ? undefined : await showProgress(measure);
  try {
    await PipelineRun.internalsOf(run).write(writer);
  } finally {
    stop?.();
  }
}

function reportStop(error: unknown, stats: Stats, input: CommandInput, events: CommandOutput, flags: RunFlags): number {
  const code = reportFailure(error, flags.config);
  if (code === EXIT.usage) return code;
  if (!events.isAtomic) report(`The run stopped there, so the output is incomplete. ${summarize(stats)}.`);
  else {
    const salvage =
      stats.emitted > 0 && !events.failure && !events.folder ? " To keep the events up to there, leave out -o." : "";
    report(`The run stopped after ${counted(stats.read, "record")}, and ${events.name} was not written.${salvage}`);
  }
  const unread = error instanceof SourceError ? pathsAfter(input, error.source) : [];
  if (unread.length > 0)
    report(`${counted(unread.length, "later file was", "later files were")} not read, from ${unread[0]} on.`);
  if (flags.stats) report(JSON.stringify(stats));
  return code;
}
