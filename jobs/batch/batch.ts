// Alone, an input takes nine flushes to disk, which for a small one is nearly all of its cost. A batch takes its inputs
// through the same stages together, with one flush for each stage, and one for each output. Each stage is on disk
// before the next begins, so a crash leaves every input as it could have been left alone, and it is finished alone.
import type { InputRecord, JobSettings } from "../ledger.ts";
import { isStateError } from "../lmdb/faults.ts";
import type { LmdbLedger } from "../lmdb/ledger.ts";
import { isLocal } from "../storage/storage.ts";
import { type HeldCopy, partOf } from "../work/copy.ts";
import { type MadeCopy, storeCopy } from "../work/input.ts";
import type { Job } from "../work/job.ts";
import { keysOf } from "../work/kept-events.ts";
import { markDone, type Published, publishFiles, warnOfDone } from "../work/publish/publish.ts";
import { BatchFolder } from "./folder.ts";
import { BatchLedger } from "./ledger.ts";
import { writePack } from "./packs.ts";

const SMALL_INPUT_BYTES = 128 * 1024;
/** The room for a small input's copy. One that outgrows it, as a compressed one may, goes on alone. */
export const HELD_COPY_BYTES = 1024 * 1024;

/** A job on one machine, which holds its state's lock. */
export type LocalJob = Job<LmdbLedger>;

/** An input that has been read into memory. Its record is still waiting. */
export interface HeldInput {
  record: InputRecord;
  made: MadeCopy;
  held: HeldCopy;
}

interface BatchOutcome {
  /** `warn` gives the input's warnings. */
  done: { record: InputRecord; warn(): void }[];
  /** The inputs that met any trouble, and are to be finished alone. */
  staged: InputRecord[];
}

/** Run-wide steps, a suspect, and the replacing of an earlier version's files each need steps that a batch lacks. */
export function canBeBatched({ output, settings }: Job, record: InputRecord, size: number | undefined): boolean {
  const isSmall = size !== undefined && size <= SMALL_INPUT_BYTES;
  return isSmall && isLocal(output.location) && !settings.runWide && !record.suspect && !replaces(settings, record);
}

function replaces({ dedupe }: JobSettings, { part }: InputRecord): boolean {
  return !dedupe && part > 1;
}

export class Batch {
  private constructor(
    private readonly job: Job<BatchLedger> & { folder: BatchFolder },
    readonly pack: string,
    private readonly staged: readonly InputRecord[],
    private readonly copies: readonly HeldCopy[],
  ) {}

  /** Stages all of these inputs, or none. */
  static async stage(job: LocalJob, inputs: readonly HeldInput[]): Promise<Batch> {
    const copies = inputs.map(({ held }) => held);
    const bytes = Buffer.concat(copies.map((copy) => copy.bytes));
    const name = await writePack(job, bytes);
    const records = inputs.map(({ record }) => record);
    const ledger = new BatchLedger(job.ledger, records);
    const together = { ...job, ledger, folder: new BatchFolder(job.folder.location, { name, bytes }) };
    const staged = [];
    let start = 0;
    for (const { record, made, held } of inputs) {
      const copy = { ...made.copy, pack: { name, start, lengths: held.lengths } };
      staged.push((await storeCopy(together, record, { ...made, copy })).record);
      start += held.bytes.length;
    }
    await ledger.commit();
    return new Batch(together, name, staged, copies);
  }

  /** Claims, publishes and marks as done. */
  async finish(): Promise<BatchOutcome> {
    const { job, staged } = this;
    if (job.settings.dedupe) await this.claim();
    const published = await this.publish().catch(async (error) => {
      await job.folder.abort();
      this.passUnlessFatal(error);
      return [];
    });
    const outcome: BatchOutcome = { done: [], staged: [] };
    for (const [index, record] of staged.entries()) {
      const files = job.folder.failed.has(record.id) ? undefined : published[index];
      const done = files && (await markDone(job, record, files));
      if (done) outcome.done.push({ record: done, warn: () => warnOfDone(job, done, files) });
      else outcome.staged.push((await job.ledger.read([record.id]))[0] as InputRecord);
    }
    await job.ledger.commit();
    return outcome;
  }

  private claim(): Promise<void> {
    const claims = this.staged.map((input, index) => {
      const entries = new Uint32Array(new Uint8Array(partOf(this.copies[index], "index")).buffer);
      return { input, offset: 0, keys: keysOf(entries) };
    });
    const wanted = claims.filter(({ keys }) => keys.length > 0);
    return this.job.ledger.claimAll(wanted, this.job.settings.window);
  }

  private async publish(): Promise<(Published | undefined)[]> {
    const { job } = this;
    const published = [];
    // One at a time, since each may add to the job's schema.
    for (const record of this.staged) {
      const files = await publishFiles(job, record).catch((error) => this.passUnlessFatal(error));
      if (!files) job.folder.failed.add(record.id);
      published.push(files);
    }
    // An input's partitions and schema are on disk before any of its files appears.
    await job.ledger.commit();
    await job.folder.publish();
    return published;
  }

  private passUnlessFatal(error: unknown): undefined {
    this.job.signal?.throwIfAborted();
    if (isStateError(error)) throw error;
  }
}
