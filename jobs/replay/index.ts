import { existsSync } from "node:fs";
import { rmdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { badOption, EventmillError } from "../../src/lib/errors.ts";
import type { ReplayOptions } from "../../src/run/replay/replay-input.ts";
import type { JobSettings, Ledger } from "../ledger.ts";
import { LmdbLedger, STATE_FILE } from "../lmdb/ledger.ts";
import { lockState } from "../lmdb/lock.ts";
import { digestOf, TEMP } from "../names.ts";
import { checkOptions } from "../options.ts";
import { connect } from "../redis/connect.ts";
import { RedisLedger } from "../redis/ledger.ts";
import { keyChangeOf } from "../setup/key-change.ts";
import { rekeyedSecret } from "../setup/key-checks.ts";
import { isSameConfig } from "../setup/open-job.ts";
import { settingsOf } from "../setup/settings.ts";
import { openFolder, outputAddress, storageOptionsOf } from "../storage/index.ts";
import { realPath } from "../storage/local/folder.ts";
import { type Address, isLocal } from "../storage/storage.ts";
import type { JobOptions } from "../types.ts";
import { foldersOf, Reporter, sweepJob } from "../work/job.ts";
import { compileSettingsOf, LocalRunner } from "../work/runners/runner.ts";
import { JobReplay, type ReplayResult } from "./replay-job.ts";

type Shared =
  | "steps"
  | "python"
  | "files"
  | "secrets"
  | "s3"
  | "azure"
  | "gcs"
  | "limits"
  | "redact"
  | "signal"
  | "onWarning"
  | "onInput";

export type JobReplayOptions = Pick<JobOptions, Shared> &
  ReplayOptions & {
    /** Default: the job's own. */
    config?: JobOptions["config"];
    /** Whether the job's own config may run code. Default: only if it comes from a state folder. */
    allowCode?: boolean;
  } & ({ state: string; queue?: undefined } | { state?: undefined; queue: string; output: string });

/** Runs a job's rejects through a config, into the job's own output, with every event exactly once. */
export async function replayJob(options: JobReplayOptions): Promise<ReplayResult> {
  const isTrusted = options.config !== undefined || options.state !== undefined;
  const runner = new LocalRunner(compileSettingsOf({ ...options, allowCode: options.allowCode ?? isTrusted }));
  const closers: (() => unknown)[] = [() => runner.close()];
  try {
    const ledger = await openLedger(options, closers);
    const stored = await ledger.settings();
    if (!stored)
      throw badOption("there is no such job. Give the --state, or the --queue and -o, that ingest was given.");
    if (stored.clearing) throw badOption("a redo of this job was interrupted. Run ingest with --redo again.");
    const { state, signal } = options;
    const location =
      state !== undefined && isLocal(stored.output) ? resolve(realPath(state), stored.output) : stored.output;
    const output = outputAddress(location, storageOptionsOf(options));
    const reporter = new Reporter(options);
    const settings = await settingsFor(stored, options, output, runner);
    const job = { ledger, settings, output, folder: openFolder(output, signal), reporter, signal };
    const keyChange = await warnOfOtherConfig(stored, settings, runner, reporter);
    if (state !== undefined) {
      await sweepJob(job, true);
      for (const each of foldersOf(job))
        if (isLocal(each.location)) closers.unshift(() => rmdir(join(each.location, TEMP)).catch(() => {}));
    }
    // The keys then tell which items of a record were delivered, where its rejects do not.
    const knowsEveryKey = stored.dedupe && stored.window === 0 && !stored.hasOtherKeys && !keyChange;
    return await new JobReplay(job, runner, { ...options, allItems: options.allItems || knowsEveryKey }).run();
  } finally {
    for (const close of closers) await close();
  }
}

async function openLedger(options: JobReplayOptions, closers: (() => unknown)[]): Promise<Ledger> {
  if (options.state === undefined) {
    const { queue, output } = options;
    checkOptions("replay", { queue }, ["queue"], []);
    const link = await connect(queue);
    closers.unshift(() => link.close());
    return new RedisLedger(link, digestOf(outputAddress(output, storageOptionsOf(options)).location));
  }
  const path = join(options.state, STATE_FILE);
  if (!existsSync(path)) throw badOption(`${options.state} is not the state folder of a job: it has no ${STATE_FILE}.`);
  closers.unshift(await lockState(realPath(options.state)));
  const ledger = await LmdbLedger.open(path);
  closers.unshift(() => ledger.close());
  return ledger;
}

/** The job's settings with this replay's config. They are not stored: the job goes on with its own. */
async function settingsFor(stored: JobSettings, options: JobReplayOptions, output: Address, runner: LocalRunner) {
  const { config = stored.config, redact = stored.redact } = options;
  const limits = { ...stored.limits, ...options.limits };
  const { dedupe, format, partitionBy } = stored;
  const like = { config, input: [], output: output.location, dedupe, format, partitionBy, limits, redact };
  const wanted = await settingsOf(like, output, runner);
  const secret = rekeyedSecret(stored.keyChecks, wanted.keyChecks);
  const problem =
    secret !== undefined
      ? `this job began with another key for the secret ${JSON.stringify(secret)}.`
      : wanted.dedupe !== dedupe && "this job began with dedupe on, and the config turns it off.";
  if (problem) throw new EventmillError("config_changed", problem);
  const own = {
    config: wanted.config,
    limits: wanted.limits,
    redact: wanted.redact,
    times: wanted.times,
    runWide: wanted.runWide,
    // A round that is all rejects is left out anyway.
    maxRejects: undefined,
  };
  return { ...stored, ...own };
}

/** Returns why the keys may differ, if they may. */
async function warnOfOtherConfig(stored: JobSettings, own: JobSettings, runner: LocalRunner, reporter: Reporter) {
  if (isSameConfig(stored.config, own.config)) return undefined;
  reporter.warn(
    "other_config",
    "the job goes on with its own config. To change that, give ingest this one with --accept-config.",
  );
  const change = stored.dedupe ? await keyChangeOf(stored.config, own.config, runner) : undefined;
  if (change) {
    const message = `this config may give other dedupe keys than the job's: ${change}. A replayed event is then no duplicate of one that was published.`;
    reporter.warn("keys_changed", message);
  }
  return change;
}
