import { parseJson } from "../../src/lib/values/parse-json.ts";
import { compareText } from "../../src/lib/values/text.ts";
import type { ValueObject } from "../../src/lib/values/value.ts";
import { type ReplayOptions, replayInput } from "../../src/run/replay/replay-input.ts";
import { noCounts } from "../../src/run/totals.ts";
import { addStats, type InputRecord, type Ledger, statusOf } from "../ledger.ts";
import { isStateError } from "../lmdb/faults.ts";
import { locateRejects } from "../rejects-folder.ts";
import type { IngestStats, InputStatus } from "../types.ts";
import { dropCopy, finishInput, makeCopy, type StagingTask } from "../work/input.ts";
import { failedStatus, type Job, recordFailure, superseded } from "../work/job.ts";
import type { Runner } from "../work/runners/runner.ts";
import { roundId, roundName, roundsOf } from "./rounds.ts";

export interface ReplayResult {
  /** How many files of rejects gave something, and have been replayed. */
  done: number;
  /** How many gave only rejects, and are left as they were. */
  skipped: number;
  failed: InputStatus[];
  /** Of both. */
  stats: IngestStats;
}

const REASONS_SHOWN = 3;

/** Replays the rejects that a job has yet to replay, under `job.settings`. */
export class JobReplay {
  private readonly result: ReplayResult = { done: 0, skipped: 0, failed: [], stats: noCounts() };

  constructor(
    private readonly job: Job<Ledger>,
    private readonly runner: Runner,
    private readonly options: ReplayOptions,
  ) {}

  async run(): Promise<ReplayResult> {
    const { ledger, settings, signal, reporter } = this.job;
    const versions: InputRecord[] = [];
    for await (const record of ledger.records()) if (record.rejects && !record.replayOf) versions.push(record);
    for (const version of versions.sort(
      (left, right) => compareText(left.name, right.name) || left.part - right.part,
    )) {
      signal?.throwIfAborted();
      // When dedupe is off, a later version takes the place of this one's rejects.
      if (!settings.dedupe && (await ledger.read([version.id]))[0]?.part !== version.part) continue;
      try {
        await this.replay(version);
      } catch (error) {
        signal?.throwIfAborted();
        if (isStateError(error)) throw error;
        if ((error as { code?: unknown })?.code === "superseded") {
          reporter.warn(
            "superseded",
            "another process is replaying its rejects, or the job is being redone.",
            version.name,
          );
          continue;
        }
        const last = (await roundsOf(this.job, version)).at(-1);
        const stored = last?.state === "staged" ? await recordFailure(ledger, last.id, error) : undefined;
        this.result.failed.push(reporter.input(stored ?? failedStatus(version.name, error)));
      }
    }
    return this.result;
  }

  private async replay(version: InputRecord): Promise<void> {
    const rounds = await roundsOf(this.job, version);
    let last = rounds.at(-1) ?? version;
    if (last.state === "staged") last = await this.finish(last, this.taskFor(version, rounds.at(-2) ?? version));
    if (!last.rejects) return;
    const { folder, name } = locateRejects(this.job, last.rejects);
    if (!(await folder.has(name))) {
      const message = `its rejects are no longer in ${last.rejects}, so they are not replayed.`;
      return this.job.reporter.warn("rejects_moved", message, last.name);
    }
    const task = this.taskFor(version, last);
    const staged = await this.stage(version, rounds.length + 1, task, last.rejects);
    if (staged) await this.finish(staged, task);
  }

  /** A round that changes nothing is not recorded, so trying again leaves no file and no record. */
  private async stage(version: InputRecord, round: number, task: StagingTask, file: string) {
    const { job, result } = this;
    const { id, part, epoch, context, fileDate } = version;
    const record: InputRecord = {
      id: roundId(version, round),
      part: 1,
      epoch,
      name: roundName(version.name, round),
      version: `${part}.${round}`,
      state: "staged",
      updated: new Date().toISOString(),
      context,
      fileDate,
      replayOf: { id, part, round },
    };
    const { copy, stats } = await makeCopy(job, record, task);
    if (stats.rejected > 0) await this.reportReasons(`${copy.name}.rejects`, file);
    if (stats.rejected === stats.read + stats.added) {
      await dropCopy(job, copy.name);
      result.skipped++;
      addStats(result.stats, stats);
      return undefined;
    }
    const after = { ...record, copy, stats, schema: job.settings.schema };
    const now = await job.ledger.settings();
    if (now?.epoch === epoch && !now.clearing && (await job.ledger.swap([{ before: undefined, after }]))[0])
      return after;
    await dropCopy(job, copy.name);
    throw superseded();
  }

  private async finish(staged: InputRecord, task: StagingTask): Promise<InputRecord> {
    const done = await finishInput(this.job, staged, task);
    this.result.done++;
    addStats(this.result.stats, done.stats);
    this.job.reporter.input(statusOf(done));
    return done;
  }

  /** The state has the context and the date that the version was read with, even where its rejects do not. */
  private taskFor({ context, fileDate }: InputRecord, { rejects = "" }: InputRecord): StagingTask {
    const { folder, name } = locateRejects(this.job, rejects);
    const listed = context === undefined ? {} : (parseJson(context, { depth: Infinity }) as ValueObject);
    const options = {
      ...this.options,
      fileDate: fileDate ?? this.options.fileDate,
      context: { ...this.options.context, ...listed },
    };
    const input = replayInput({ name: rejects, open: () => folder.read(name) }, options);
    return { runner: this.runner, input: { ...input, version: "1" } };
  }

  /** Shows why the first of them are still rejects, since a round that is not recorded leaves no file to say it. */
  private async reportReasons(stagedRejects: string, file: string): Promise<void> {
    for await (const chunk of this.job.folder.read(stagedRejects)) {
      const reasons = new Map<string, string>();
      for (const line of chunk.toString().split("\n").slice(0, -1)) {
        const { line: number, step, code, message, not_replayed: obstacle } = JSON.parse(line);
        const reason = obstacle ? `cannot be replayed: ${obstacle}` : `is rejected again by ${step}: ${message}`;
        if (!reasons.has(obstacle ?? code)) reasons.set(obstacle ?? code, `the record of line ${number} ${reason}`);
      }
      for (const reason of [...reasons.values()].slice(0, REASONS_SHOWN))
        this.job.reporter.warn("still_rejected", reason, file);
      return;
    }
  }
}
