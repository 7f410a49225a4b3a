import { setMaxListeners } from "node:events";
import { mkdir, rmdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { badOption } from "../src/lib/errors.ts";
import { noCounts } from "../src/run/totals.ts";
import type { Activity } from "./activity.ts";
import { ReadingMarks } from "./batch/reading-marks.ts";
import { settleOf } from "./ledger.ts";
import { type Listing, listInputs, patternsOf } from "./listing.ts";
import { LmdbLedger, STATE_FILE } from "./lmdb/ledger.ts";
import { lockState } from "./lmdb/lock.ts";
import { LocalRound } from "./local-round.ts";
import { portablePath, TEMP } from "./names.ts";
import { checkOptions, JOB_OPTIONS } from "./options.ts";
import { endsWatch, outlastingOutages, Scheduler } from "./scheduler.ts";
import { acceptanceOf } from "./setup/accept-config.ts";
import { openJob } from "./setup/open-job.ts";
import { refuseMovedState, stateFolderToStore } from "./setup/ownership.ts";
import { redoOf } from "./setup/redo.ts";
import { ownPlacesOf, settingsOf } from "./setup/settings.ts";
import { openFolder, outputAddress, storageOptionsOf } from "./storage/index.ts";
import { realPath } from "./storage/local/folder.ts";
import { isLocal } from "./storage/storage.ts";
import type { IngestOptions, IngestResult } from "./types.ts";
import { foldersOf, Reporter, sweepJob } from "./work/job.ts";
import { compileSettingsOf, LocalRunner, type Runner } from "./work/runners/runner.ts";
import { threadRunner } from "./work/runners/thread-runner.ts";

/**
 * Turns each input into a file, or one for each partition, with every event exactly once across files, runs and crashes.
 * An input that fails does not stop the others: look at `failed` in the result.
 */
export function ingest(options: IngestOptions): Promise<IngestResult> {
  return ingestFor("program", options);
}

/** A program may share state with its `steps` module, which the command cannot. */
export async function ingestFor(
  caller: "program" | "command",
  options: IngestOptions,
  activity?: Activity,
): Promise<IngestResult> {
  checkOptions(
    "ingest",
    options,
    ["config", "input", "output", "state"],
    [...JOB_OPTIONS, "concurrency", "onProgress"],
  );
  const { steps } = options;
  const signal = options.signal && forManyListeners(options.signal);
  const storageOptions = storageOptionsOf(options);
  signal?.throwIfAborted();
  const patterns = patternsOf(options.input);
  const state = realPath(options.state);
  const output = outputAddress(options.output, storageOptions);
  const isOnDisk = isLocal(output.location);
  // Checked before the state records this output, or the corrected command would be refused as a changed job.
  if (isOnDisk) await refuseFile("output", output.location);
  if (options.rejects !== undefined) await refuseFile("place for rejects", options.rejects);
  await refuseFile("state", state);
  const folder = openFolder(output, signal);
  const reporter = new Reporter(options);
  const local = new LocalRunner(compileSettingsOf(options));
  const runners: Runner[] = [local];
  // A lane works on one input at a time. Lane 0 runs on this thread, since another thread would cost more than it
  // frees.
  const runnerFor = (lane: number) => {
    runners[lane] ??= threadRunner(local, reporter);
    return runners[lane];
  };
  const closers: (() => Promise<unknown>)[] = [() => Promise.all(runners.map((runner) => runner.close()))];
  const result: IngestResult = { done: 0, skipped: 0, failed: [], stats: noCounts() };
  try {
    // Start the second thread now, so that it loads its code while this one opens the job.
    if ((options.concurrency ?? 1) > 1) runnerFor(1);
    const wanted = await settingsOf(options, output, local);
    if (isOnDisk) wanted.output = portablePath(state, output.location);
    closers.unshift(await lockState(state));
    const ledger = await LmdbLedger.open(join(state, STATE_FILE));
    closers.unshift(() => ledger.close());
    activity?.start();
    const scope = {
      storageOptions,
      signal,
      state,
      settle: settleOf(wanted),
      ...(await ownPlacesOf(ledger, output, wanted)),
    };
    const list = () => listInputs(patterns, options.filePattern, scope);
    let first: Listing | undefined = await list();
    // If keys never expire, reading the inputs a second time adds no events, so no check is needed.
    if (!options.redo && (!wanted.dedupe || wanted.window > 0)) await refuseMovedState(ledger, state, first);
    const stateFolder = await stateFolderToStore(ledger, state, first);
    const redo = redoOf(options, first);
    const settings = await outlastingOutages(options, reporter, () =>
      openJob(
        { ledger, output, folder, signal },
        { ...wanted, stateFolder },
        redo,
        acceptanceOf(options, local, reporter),
      ),
    );
    for (const { location } of foldersOf({ output, folder, settings }).filter((each) => isLocal(each.location))) {
      await mkdir(location, { recursive: true });
      closers.unshift(() => rmdir(join(location, TEMP)).catch(() => {}));
    }
    const pinsSteps = caller === "program" && steps !== undefined && (options.concurrency ?? 1) === 1;
    const job = { ledger, settings, output, folder, reporter, signal, pinsSteps };
    await outlastingOutages(options, reporter, () => sweepJob(job, true));
    const marks = await ReadingMarks.recover(job, state);
    closers.unshift(async () => marks.close());

    const scheduler = new Scheduler(job, options);
    await scheduler.repeat(async () => {
      const listing = first ?? (await list());
      first = undefined;
      activity?.noteListing(listing);
      await new LocalRound(job, options, { runnerFor, marks }, result).run(listing, scheduler);
    });
  } catch (error) {
    if (!endsWatch(error, options)) throw error;
  } finally {
    for (const close of closers) await close();
  }
  return result;
}

/** Each lane listens for an abort, and Node would warn of a leak beyond ten. The caller's signal keeps its own limit. */
function forManyListeners(given: AbortSignal): AbortSignal {
  const signal = AbortSignal.any([given]);
  setMaxListeners(0, signal);
  return signal;
}

async function refuseFile(role: string, path: string): Promise<void> {
  const stats = await stat(path).catch(() => undefined);
  if (stats && !stats.isDirectory())
    throw badOption(`the ${role} ${path} is a file. Name a folder, which need not exist.`);
}
