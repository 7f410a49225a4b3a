import { setTimeout as sleep } from "node:timers/promises";
import { types } from "node:util";
import { millisOf } from "../src/lib/duration.ts";
import { jsonText } from "../src/lib/values/json-text.ts";
import { contextOf } from "../src/run/options.ts";
import { WindowEnd } from "./dedupe-window.ts";
import type { InputList, ListedInput } from "./input-list.ts";
import { type InputRecord, type Ledger, type RecordChange, statusOf } from "./ledger.ts";
import type { Listing } from "./listing.ts";
import { isOutage } from "./storage/objects/retries.ts";
import { coversVersion, HELD_BACK, hasHeldBack } from "./storage/versions.ts";
import type { InputStatus, JobOptions } from "./types.ts";
import { failedStatus, type Job, type Reporter } from "./work/job.ts";

/** It holds no records, since a listing may have hundreds of thousands of inputs. */
export interface Schedule {
  /** The inputs that are waiting or staged. */
  todo: InputList;
  /** The ids of those that an earlier run scheduled, and ended before it had read. */
  interrupted: Set<string>;
  /** The ids of those that may have ended such a run. */
  suspects: Set<string>;
  skipped: number;
  failed: InputStatus[];
}

const PAGE = 500;
/** A watch tries a failed version again after 1, 2, 4… listings, up to this many. */
const LONGEST_WAIT = 64;

/** The record of a version that has yet to be read. */
export function waitingRecord(
  before: InputRecord | undefined,
  fields: Pick<InputRecord, "id" | "epoch" | "name" | "version" | "location" | "fileDate" | "context">,
): InputRecord {
  const { id, epoch, name, version, location, fileDate, context } = fields;
  const part = (before?.part ?? 1) + (before?.state === "done" ? 1 : 0);
  const updated = new Date().toISOString();
  // `suspect` carries over, since a log that has grown still holds the record that may have crashed its reader.
  const { namedAfter, suspect } = before ?? {};
  return {
    id,
    part,
    epoch,
    name,
    version,
    location,
    fileDate,
    context,
    state: "waiting",
    updated,
    namedAfter,
    suspect,
  };
}

/** Whether an error is the abort of a watch, which ends in that way even before its first round. */
export function endsWatch(error: unknown, { every, signal }: JobOptions): boolean {
  return every !== undefined && signal?.aborted === true && error === signal.reason;
}

/** Runs a part of a job's start that is safe to repeat. A watch outlasts a store's outage there, as it does in its rounds. */
export async function outlastingOutages<Result>(
  { every, signal }: JobOptions,
  reporter: Reporter,
  work: () => Promise<Result>,
): Promise<Result> {
  for (let hasWarned = false; ; hasWarned = true) {
    try {
      return await work();
    } catch (error) {
      if (every === undefined || !isOutage(error)) throw error;
      if (!hasWarned) reporter.warn(error.code, `${error.message}. The watch starts when the store answers.`);
      await sleep(Math.min(millisOf(every), 60_000), undefined, { signal }).catch(() => signal?.throwIfAborted());
    }
  }
}

/** Turns each listing into the work that it calls for, which it records as waiting. */
export class Scheduler {
  private round = 0;
  private waits = new Map<string, { version: string; listings: number; until: number }>();
  /** The problems of the last listing, so that a watch reports each only once. */
  private reported = new Set<string>();

  constructor(
    private readonly job: Job<Ledger>,
    private readonly options: JobOptions,
  ) {}

  /** Calls `round` once, or with `every` until the signal is aborted. */
  async repeat(round: () => Promise<void>): Promise<void> {
    const { every, signal } = this.options;
    if (every === undefined) return round();
    try {
      for (;;) {
        const next = Date.now() + millisOf(every);
        await round();
        await sleep(Math.max(0, next - Date.now()), undefined, { signal });
      }
    } catch (error) {
      if (!signal?.aborted) throw error;
    }
  }

  /**
   * `resumed` counts the inputs that go on from their staged copies. If there are any, a missing input is no failure.
   */
  async schedule(listing: Listing, resumed: number): Promise<Schedule> {
    const failed = this.reportListing(listing, resumed);
    const schedule = { interrupted: new Set<string>(), suspects: new Set<string>(), skipped: 0, failed };
    const earlierWaits = this.waits;
    this.waits = new Map();
    this.round++;
    const { ledger, settings } = this.job;
    const windowEnd = new WindowEnd();
    /** Indexes into the listing. */
    const todo: number[] = [];
    const changed: number[] = [];
    const replaced = new Map<string, InputRecord>();
    for (let start = 0; start < listing.inputs.length; start += PAGE) {
      const page = listing.inputs.slice(start, start + PAGE);
      const records = await ledger.read(page.map(({ id }) => id));
      for (const [index, listed] of page.entries()) {
        const before = records[index];
        const isSame = before?.version === listed.version;
        const wait = earlierWaits.get(listed.id);
        if (wait?.version === listed.version && before?.state !== "done") this.waits.set(listed.id, wait);
        const isDone = before?.state === "done" && coversVersion(before.version, listed.version);
        windowEnd.noteListed(listed);
        if (!isDone) windowEnd.noteUnfinished(listed, before);
        if (isDone) this.reportHeldBack(before);
        if (isDone) schedule.skipped++;
        else if (isSame && before.state === "failed" && !this.isDue(listed)) failed.push(statusOf(before));
        else {
          todo.push(start + index);
          if (before?.state === "waiting") schedule.interrupted.add(listed.id);
          if (before?.suspect) schedule.suspects.add(listed.id);
          if (before?.state === "staged" || (isSame && before.state === "waiting")) continue;
          changed.push(start + index);
          if (before) replaced.set(listed.id, before);
        }
      }
    }
    if (settings.window > 0 && todo.length > 0) await ledger.setWindowEnd(windowEnd.forJob());
    // In the order of their ids, the records of a page lie together in lmdb.
    const sorted = listing.inputs.select(changed).byId();
    for (let start = 0; start < sorted.length; start += PAGE) {
      const page = sorted.slice(start, start + PAGE);
      // A swap fails if a worker has changed the record meanwhile. The worker that gets the ticket then looks at it
      // again.
      await ledger.swap(page.map((listed) => this.changeFor(listed, replaced.get(listed.id), windowEnd)));
    }
    return { ...schedule, todo: listing.inputs.select(todo) };
  }

  private changeFor(listed: ListedInput, before: InputRecord | undefined, windowEnd: WindowEnd): RecordChange {
    const { id, name, version, input } = listed;
    const { epoch, window } = this.job.settings;
    const { fileDate } = this.options;
    const after = waitingRecord(before, {
      id,
      epoch,
      name,
      version,
      location: "location" in input ? input.location : undefined,
      fileDate: types.isDate(fileDate) ? fileDate.toISOString() : fileDate,
      context: this.contextFor(listed),
    });
    if (window > 0) after.windowEnd = windowEnd.forInput(before, version);
    return { before, after };
  }

  private contextFor({ context: own }: ListedInput): string | undefined {
    const { context, limits } = this.options;
    return context || own ? jsonText({ ...contextOf({ context, limits }), ...own }) : undefined;
  }

  /** A single run would call this input finished, and nothing would come back for the rest of it. A watch does. */
  private reportHeldBack(skipped: InputRecord): void {
    if (this.options.every !== undefined || !hasHeldBack(skipped)) return;
    this.job.reporter.warn("held_back", `${HELD_BACK}.`, skipped.name);
  }

  private isDue({ id, version }: ListedInput): boolean {
    const wait = this.waits.get(id);
    if (wait && this.round < wait.until) return false;
    const listings = Math.min(LONGEST_WAIT, 2 * (wait?.listings ?? 1));
    this.waits.set(id, { version, listings, until: this.round + listings });
    return true;
  }

  private reportListing({ failures, leftOut }: Listing, resumed: number): InputStatus[] {
    const { reporter } = this.job;
    const earlier = this.reported;
    this.reported = new Set();
    const isNew = (text: string) => this.reported.add(text) && !earlier.has(text);
    const failed = [];
    for (const { name, error } of failures) {
      const status = failedStatus(name, error);
      const { code = "", message = "" } = status.error ?? {};
      const mayBeMissing = code === "source_not_found" && (resumed > 0 || this.options.every !== undefined);
      if (!mayBeMissing) failed.push(status);
      if (!isNew(`${name} ${message}`)) continue;
      if (mayBeMissing) reporter.warn(code, message, name);
      else reporter.input(status);
    }
    if (leftOut.length > 0 && isNew(`${leftOut.length}`)) {
      const names = `${leftOut.slice(0, 3).join(", ")}${leftOut.length > 3 ? ", …" : ""}`;
      reporter.warn("left_out", `left out ${leftOut.length} inputs, whose names do not fit the pattern: ${names}`);
    }
    return failed;
  }
}
