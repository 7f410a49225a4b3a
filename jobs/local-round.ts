import { setImmediate as nextTurn } from "node:timers/promises";
import { compareText } from "../src/lib/values/text.ts";
import { Batch, canBeBatched, HELD_COPY_BYTES, type HeldInput, type LocalJob } from "./batch/batch.ts";
import { Collector } from "./batch/collector.ts";
import { sweepPacks } from "./batch/packs.ts";
import type { ReadingMarks } from "./batch/reading-marks.ts";
import type { InputList, ListedInput } from "./input-list.ts";
import { addStats, type InputRecord, statusOf } from "./ledger.ts";
import type { Listing } from "./listing.ts";
import { isStateError } from "./lmdb/faults.ts";
import type { Scheduler } from "./scheduler.ts";
import type { IngestOptions, IngestResult } from "./types.ts";
import { dropCopy, type FinishingTask, finishInput, makeCopy, type StagingTask, storeCopy } from "./work/input.ts";
import { cannotBeIsolated, hasKilledThread, markSuspect, stageOrIsolate } from "./work/isolation.ts";
import { recordFailure } from "./work/job.ts";
import type { Runner } from "./work/runners/runner.ts";

/** What each lane of a job has of its own. A lane reads one input at a time. */
export interface Lanes {
  runnerFor(lane: number): Runner;
  marks: ReadingMarks;
}

/** Does the work that one listing calls for, on this machine, and adds the outcome to `result`. */
export class LocalRound {
  private readonly progress = { files: 0, totalFiles: 0, bytes: 0, totalBytes: 0 };
  /**
   * Set by an error that is no input's fault, and stops the round: an abort, a hook that throws, or a state that cannot
   * be written.
   */
  private stop: { error: unknown } | undefined;
  private readonly halt = (error: unknown): undefined => {
    this.stop ??= { error };
  };
  private readonly batches = new Collector<HeldInput>((inputs) => this.finishTogether(inputs).catch(this.halt));
  private interrupted = new Set<string>();

  constructor(
    private readonly job: LocalJob,
    private readonly options: IngestOptions,
    private readonly lanes: Lanes,
    private readonly result: IngestResult,
  ) {}

  async run(listing: Listing, scheduler: Scheduler): Promise<void> {
    this.result.failed = [];
    const resumed = await this.resume(listing);
    const { todo, interrupted, suspects, failed } = await scheduler.schedule(listing, resumed.size);
    const staged = new Set(await this.job.ledger.stagedIds());
    const queue = staged.size > 0 ? todo.filter(({ id }) => !staged.has(id)) : todo;
    const failedNames = new Set(failed.map(({ name }) => name));
    const isIdle = ({ id, name }: ListedInput) => !resumed.has(id) && !failedNames.has(name);
    const countIdle = (inputs: InputList) => (resumed.size + failed.length > 0 ? inputs.filter(isIdle) : inputs).length;
    this.result.skipped = countIdle(listing.inputs) - countIdle(todo);
    this.result.failed = this.result.failed.concat(failed);
    this.interrupted = interrupted;
    this.progress.totalFiles = queue.length;
    for (const { size } of queue) this.progress.totalBytes += size;
    this.advance(0, 0);
    if (suspects.size === 0) return this.work(queue);
    const isLast = ({ id, input }: ListedInput) =>
      suspects.has(id) && cannotBeIsolated(this.job, { suspect: true }, input);
    await this.work(queue.filter((listed) => !isLast(listed)));
    for (const listed of queue.filter(isLast)) await this.work([listed]);
  }

  /** Finishes the inputs that were left staged, and returns their ids. */
  private async resume(listing: Listing): Promise<Set<string>> {
    const { ledger } = this.job;
    const readStaged = async () => (await ledger.read(await ledger.stagedIds())) as InputRecord[];
    const records = (await readStaged()).sort(inOrderOfStaging);
    const ids = new Set(records.map(({ id }) => id));
    const listed = ids.size > 0 ? listing.inputs.filter(({ id }) => ids.has(id)) : [];
    const inputs = new Map([...listed].map(({ id, input }) => [id, input]));
    for (const record of records) {
      await this.finish(record, { runner: this.lanes.runnerFor(0), input: inputs.get(record.id) });
    }
    // If this fails, the next round deletes them.
    await sweepPacks(this.job, await readStaged()).catch(() => {});
    return ids;
  }

  private async work(inputs: InputList | ListedInput[]): Promise<void> {
    const queue = inputs[Symbol.iterator]();
    const lanes = Math.min(inputs.length, this.options.concurrency ?? 1);
    await Promise.all(Array.from({ length: lanes }, (_, lane) => this.drain(queue, lane)));
    await this.batches.flush();
    if (this.stop) throw this.stop.error;
  }

  /**
   * Works through the queue, which the lanes share. The next input is read while the last is published, since publishing mostly waits for the
   * disk.
   */
  private async drain(queue: Iterable<ListedInput>, lane: number): Promise<void> {
    const runner = this.lanes.runnerFor(lane);
    let finishing: Promise<void> | undefined;
    for (const listed of queue) {
      if (this.stop) break;
      const read = await this.read(listed, lane).catch(this.halt);
      await finishing;
      if (this.stop) return;
      if (!read) this.advance(1, 0);
      else if ("held" in read) await this.batches.add(read, read.held.bytes.length);
      else {
        finishing = this.finish(read, { runner })
          .then(() => this.advance(1, 0))
          .catch(this.halt);
        // Run-wide steps need the runner, which takes one input at a time.
        if (read.copy?.runWideConfig) await finishing;
      }
    }
    await finishing;
  }

  /** Reads an input into memory, for a batch, or else stages it. Returns undefined if it has failed. */
  private async read(listed: ListedInput, lane: number): Promise<HeldInput | InputRecord | undefined> {
    const { job, lanes } = this;
    const { id, input, size } = listed;
    const [record] = (await job.ledger.read([id])) as InputRecord[];
    const wasInterrupted = this.interrupted.has(id);
    let counted = 0;
    const onBytes = (read: number) => {
      const more = Math.min(read, size) - counted;
      counted += more;
      this.advance(0, more);
    };
    const task = { runner: lanes.runnerFor(lane), input, threads: this.threadsFor(size), onBytes };
    const read = await this.attempt(record, async () => {
      const isSmall = canBeBatched(job, record, "open" in input ? input.size : size);
      if (isSmall && (!wasInterrupted || lanes.marks.set(lane, id))) {
        // A step's stray rejection ends the process only at the end of the turn, and must still find the mark.
        const unmark = () => nextTurn().then(() => lanes.marks.set(lane));
        return this.hold(record, task).finally(wasInterrupted ? unmark : undefined);
      }
      if (!(await this.mayStageAlone())) return undefined;
      return (await stageOrIsolate(job, record, task, wasInterrupted)).record;
    });
    onBytes(size);
    return read;
  }

  private async hold(record: InputRecord, task: StagingTask): Promise<HeldInput | InputRecord | undefined> {
    const { held, ...made } = await makeCopy(this.job, record, { ...task, room: HELD_COPY_BYTES }).catch(
      async (error) => {
        if (hasKilledThread(error)) await markSuspect(this.job, record, true);
        // A caller may stop at the first failure, and the inputs before it would then never be published.
        await this.batches.flush();
        throw error;
      },
    );
    if (held) return { record, made, held };
    if (await this.mayStageAlone()) return (await storeCopy(this.job, record, made)).record;
    await dropCopy(this.job, made.copy.name);
  }

  /** The inputs that wait in a batch must be staged first, so that their events win. */
  private async mayStageAlone(): Promise<boolean> {
    await this.batches.flush();
    return !this.stop;
  }

  private async finishTogether(inputs: HeldInput[]): Promise<void> {
    if (this.stop) return;
    const stage = () => Batch.stage(this.job, inputs);
    if (inputs.length === 1) {
      const batch = await this.attempt(inputs[0].record, stage);
      return batch ? this.finishBatch(batch) : this.advance(1, 0);
    }
    this.job.signal?.throwIfAborted();
    const batch = await stage().catch((error) => {
      if (isStateError(error)) throw error;
    });
    if (batch) return this.finishBatch(batch);
    // A disk that has no room for them all may have it for some.
    for (const input of inputs) await this.finishTogether([input]);
  }

  private async finishBatch(batch: Batch): Promise<void> {
    const { done, staged } = await batch.finish();
    // No later run reports these, so a hook that throws for one must not hide the others.
    for (const { record, warn } of done) {
      this.callHook(warn);
      this.callHook(() => this.report(record));
      this.advance(1, 0);
    }
    let unfinished = staged.length;
    for (const record of staged) {
      if (this.stop) break;
      if (await this.finish(record, { runner: this.lanes.runnerFor(0) })) unfinished--;
      this.advance(1, 0);
    }
    // If this fails, the next round deletes it.
    if (unfinished === 0) await this.job.folder.remove([batch.pack]).catch(() => {});
  }

  /** An input gets its share of the cores by size, so one that is most of the work that is left gets most of them. */
  private threadsFor(size: number): number {
    const { bytes, totalBytes } = this.progress;
    const share = size / Math.max(1, size, totalBytes - bytes);
    return Math.max(1, Math.floor(share * (this.options.concurrency ?? 1) + 1 / 4));
  }

  /** Says whether the input is done. */
  private async finish(record: InputRecord, task: FinishingTask): Promise<boolean> {
    const done = await this.attempt(record, () => finishInput(this.job, record, task));
    if (done) this.report(done);
    return done !== undefined;
  }

  private report(done: InputRecord): void {
    this.result.done++;
    addStats(this.result.stats, done.stats);
    this.job.reporter.input(statusOf(done));
  }

  private async attempt<Result>({ id }: InputRecord, work: () => Promise<Result>): Promise<Result | undefined> {
    this.job.signal?.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      this.job.signal?.throwIfAborted();
      if (isStateError(error)) throw error;
      const status = await recordFailure(this.job.ledger, id, error);
      if (!status) throw error;
      this.result.failed.push(this.job.reporter.input(status));
    }
  }

  private advance(files: number, bytes: number): void {
    this.progress.files += files;
    this.progress.bytes += bytes;
    // This may be called from a timer, where a throw would end the process.
    this.callHook(() => this.options.onProgress?.({ ...this.progress }));
  }

  private callHook(call: () => void): void {
    try {
      call();
    } catch (error) {
      this.halt(error);
    }
  }
}

/** Oldest first, so that the first event still wins. The inputs of a batch are staged in the same moment. */
function inOrderOfStaging(left: InputRecord, right: InputRecord): number {
  return compareText(left.updated, right.updated) || (left.copy?.pack?.start ?? 0) - (right.copy?.pack?.start ?? 0);
}
