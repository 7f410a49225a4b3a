import { Command } from "commander";
import type { Activity } from "../../jobs/activity.ts";
import { enqueueWith } from "../../jobs/enqueue.ts";
import { ingestFor } from "../../jobs/ingest.ts";
import type {
  EnqueueOptions,
  EnqueueResult,
  IngestOptions,
  IngestProgress,
  IngestResult,
  InputStatus,
  JobOptions,
} from "../../jobs/types.ts";
import { counted, grouped } from "../../src/lib/count-text.ts";
import type { Limits } from "../../src/lib/limits.ts";
import { sizeText } from "../../src/lib/size-text.ts";
import type { FormatName } from "../../src/output/output-format.ts";
import { EXIT, UsageError } from "../exit.ts";
import {
  formatOption,
  formulaGuardOption,
  maxPartitionsOption,
  partitionOption,
  readSchemaFile,
  schemaOption,
} from "../format-options.ts";
import { collectGarbageSooner } from "../heap.ts";
import {
  concurrencyOption,
  durationOption,
  logOption,
  type MonitorFlags,
  metricsOption,
  queueOption,
} from "../job-options.ts";
import { loadConfig } from "../load-config.ts";
import { monitored } from "../monitor/monitored.ts";
import {
  type ConfigFlags,
  contextOption,
  limitOption,
  maxRejectsOption,
  redactOption,
  withConfigOptions,
} from "../options.ts";
import { showProgress } from "../progress.ts";
import { summarize } from "../run/summary.ts";
import { interruptible } from "../signals.ts";
import { report } from "../terminal.ts";

interface IngestFlags extends ConfigFlags, MonitorFlags {
  input: string[];
  output: string;
  state?: string;
  queue?: string;
  format?: FormatName;
  schema?: string;
  formulaGuard: boolean;
  partitionBy?: string[];
  maxPartitions?: number;
  rejects?: string;
  gzip?: boolean;
  dedupe: boolean;
  dedupeWindow?: string;
  redo?: boolean;
  acceptConfig?: boolean;
  maxRejects?: JobOptions["maxRejects"];
  concurrency?: number;
  every?: string;
  settle?: string;
  fileDate?: string;
  context?: Record<string, string>;
  limit?: Partial<Limits>;
  redact?: boolean;
  stats?: boolean;
}

const MANY_FILES = 10_000;
/** Errors that mean the arguments do not fit the job, and nothing was read. */
const REFUSALS = ["config_changed", "redo_would_lose", "output_in_use", "state_moved"];

const NOTES = `
Kill it at any moment and run it again: the output holds every event exactly once.

Examples:
  eventmill ingest -c config -i logs -o clean --state state
  eventmill ingest -c config -i logs -o clean --state state --every 1m --dedupe-window 7d
  eventmill ingest -c config -i logs -o lake --state state --format parquet --partition-by dt
  eventmill ingest -c config -i s3://raw/events -o s3://clean/events --queue redis://localhost

Exit codes:
  0  every input is done, or queued; rejects are in --rejects, or under _rejects in the output folder
  1  an input failed, and the others are done; or the job could not run
  2  bad config or arguments; nothing was read`;

export function command(): Command {
  const command = new Command("ingest")
    .summary("turn many files into many outputs, with every event exactly once")
    .description("Give each input its own output, with every event exactly once across files, runs and crashes.")
    .usage("-c <config> -i <path>... -o <folder> (--state <folder> | --queue <url>) [options]")
    .requiredOption("-i, --input <path...>", "files, folders, globs, or s3://, az:// or gs:// URLs")
    .requiredOption("-o, --output <folder>", "a folder, or an s3://, az:// or gs:// URL");
  return withConfigOptions(command)
    .option("--state <folder>", "do the job on this machine, and remember it here")
    .addOption(queueOption("leave the job to the workers of this Redis"))
    .addOption(formatOption())
    .addOption(schemaOption())
    .addOption(formulaGuardOption())
    .addOption(partitionOption())
    .addOption(maxPartitionsOption())
    .option("--rejects <folder>", "keep the rejects in this folder or URL (default: _rejects in the output)")
    .option("--gzip", "compress the outputs")
    .option("--no-dedupe", "keep duplicates; a changed input then replaces its output")
    .addOption(durationOption("--dedupe-window", "forget an event this long after it was last seen, such as 7d"))
    .addOption(concurrencyOption())
    .addOption(durationOption("--every", "keep watching, and list the inputs at this interval, such as 1m"))
    .addOption(durationOption("--settle", "leave a log's unfinished record this long (default: 0; 5m with --every)"))
    .addOption(maxRejectsOption())
    .option("--accept-config", "go on with a changed config from now on, and keep the outputs and keys")
    .option("--redo", "delete the job's outputs, forget its inputs, and start again")
    .option("--file-date <time>", "the date for add_file_date and max_time_ago, in ISO 8601")
    .addOption(contextOption())
    .addOption(limitOption())
    .addOption(redactOption())
    .option("--stats", "print the result as JSON, last on standard error")
    .addOption(metricsOption())
    .addOption(logOption())
    .addHelpText("after", NOTES)
    .action(async (flags: IngestFlags) => {
      process.exitCode = await execute(flags);
    });
}

async function execute(flags: IngestFlags): Promise<number> {
  const { state, queue, concurrency, config: _, from, rollup, limit, secret, stats, metrics, log, ...shared } = flags;
  if ((state === undefined) === (queue === undefined)) {
    throw new UsageError("give either --state FOLDER, to do the job here, or --queue URL, to leave it to workers.");
  }
  if (queue !== undefined && concurrency !== undefined) {
    throw new UsageError("with --queue, give --concurrency to each worker.");
  }
  if (metrics !== undefined && flags.every === undefined) {
    throw new UsageError("--metrics is for a job that keeps running. Add --every, or see --stats for a single run.");
  }
  const { config, filePattern, options: compiling } = await loadConfig(flags);
  const schema = flags.schema === undefined ? undefined : readSchemaFile(flags.schema);
  return interruptible(async (signal) => {
    const work = monitored("watch", metrics, (hooks, activity): Promise<EnqueueResult | IngestResult> => {
      const loaded = { config, schema, filePattern, limits: limit, secrets: compiling.secrets };
      const options = { ...shared, ...hooks, ...loaded, signal };
      if (state === undefined) return toQueue({ ...options, queue: `${queue}` }, activity);
      return runHere({ ...options, state, concurrency }, activity, log !== "json");
    });
    const result = await work.catch((error) => {
      throw REFUSALS.includes(error?.code) ? new UsageError(error.message, { cause: error }) : error;
    });
    if (stats) report(JSON.stringify(result), { event: "stats", message: "", ...result });
    return result.failed.length > 0 ? EXIT.failed : EXIT.ok;
  });
}

async function runHere(options: IngestOptions, activity: Activity, showsProgress: boolean) {
  let progress: IngestProgress = { files: 0, totalFiles: 0, bytes: 0, totalBytes: 0 };
  const measure = () => {
    const { files, totalFiles, bytes, totalBytes } = progress;
    const label = `${grouped(files)} of ${counted(totalFiles, "file")}, ${sizeText(bytes)} of ${sizeText(totalBytes)}`;
    return { done: bytes, total: totalBytes || 1, label };
  };
  const stop = showsProgress ? await showProgress(measure) : undefined;
  const onProgress = (latest: IngestProgress) => {
    if (latest.totalFiles >= MANY_FILES && progress.totalFiles < MANY_FILES) collectGarbageSooner();
    progress = latest;
    activity.pending = latest.totalFiles - latest.files;
  };
  const result = await ingestFor("command", { ...options, onProgress }, activity).finally(stop);
  const counts = result.done > 0 ? ` ${summarize(result.stats)}` : "";
  report(`${outcome(`${counted(result.done, "input")} done`, result)}${counts} (${process.uptime().toFixed(1)} s)`, {
    event: "finished",
  });
  return result;
}

async function toQueue(options: EnqueueOptions, activity: Activity) {
  const result = await enqueueWith(activity, options);
  report(outcome(`${counted(result.queued, "input")} queued`, result), { event: "finished" });
  return result;
}

function outcome(start: string, { skipped, failed }: { skipped: number; failed: InputStatus[] }): string {
  const earlier = skipped > 0 ? `, ${grouped(skipped)} skipped as finished` : "";
  return `${start}${earlier}${failed.length > 0 ? `, ${grouped(failed.length)} failed` : ""}.`;
}
