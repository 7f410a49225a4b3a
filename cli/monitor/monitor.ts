import { setTimeout as sleep } from "node:timers/promises";
import type { Activity } from "../../jobs/activity.ts";
import { addStats } from "../../jobs/ledger.ts";
import { countTickets } from "../../jobs/redis/tickets.ts";
import type { InputStatus } from "../../jobs/types.ts";
import type { Warning } from "../../src/lib/errors.ts";
import { noCounts } from "../../src/run/totals.ts";
import type { Metric } from "./exposition.ts";

/** A user's step could make up a code for each record. */
const MOST_CODES = 100;
const QUEUE_ANSWER_MS = 1000;
const FULL_DISK = ["ENOSPC", "EDQUOT"];
/** A failed input may not be tried again for a long time, so only a recent one says that the disk is still full. */
const FULL_DISK_MS = 5 * 60_000;

/** Counts what a worker or a watch does, and judges whether it can work. */
export class Monitor {
  private readonly stats = noCounts();
  private readonly inputs = { done: 0, failed: 0 };
  private readonly failures = new Map<string, number>();
  private readonly warnings = new Map<string, number>();
  private doneAt = 0;
  private fullDisk: { message: string; until: number } | undefined;

  constructor(
    private readonly role: "worker" | "watch",
    private readonly activity: Activity,
  ) {}

  noteInput({ error, stats }: InputStatus): void {
    this.inputs[error ? "failed" : "done"]++;
    if (error) {
      countCode(this.failures, error.code);
      if (FULL_DISK.includes(error.code)) this.fullDisk = { message: error.message, until: Date.now() + FULL_DISK_MS };
    } else {
      addStats(this.stats, stats);
      this.doneAt = Date.now();
      this.fullDisk = undefined;
    }
  }

  noteWarning({ code }: Warning): void {
    countCode(this.warnings, code);
  }

  /** Why the process cannot work, if it cannot. */
  get obstacle(): string | undefined {
    const { activity, fullDisk } = this;
    return activity.obstacle ?? (fullDisk && Date.now() < fullDisk.until ? fullDisk.message : undefined);
  }

  async metrics(): Promise<Metric[]> {
    const queue = await this.queueMetrics();
    const { user, system } = process.cpuUsage();
    return [
      ["eventmill_healthy", "1 while the process can work, as /health says.", this.obstacle === undefined ? 1 : 0],
      ...this.inputMetrics(),
      ...this.roleMetrics(),
      ...queue,
      ["process_cpu_seconds_total", "CPU time, of all threads.", (user + system) / 1e6],
      ["process_resident_memory_bytes", "Resident memory.", process.memoryUsage.rss()],
      ["process_start_time_seconds", "When the process started.", Math.round(performance.timeOrigin) / 1000],
    ];
  }

  private inputMetrics(): Metric[] {
    const { read, bytesRead, emitted, duplicates, filtered, rejected, aggregated = 0 } = this.stats;
    const events = { emitted, duplicates, filtered, rejected, aggregated };
    return [
      ["eventmill_inputs_total", "Inputs, by outcome.", { label: "outcome", values: Object.entries(this.inputs) }],
      ["eventmill_input_failures_total", "Failed inputs, by code.", { label: "code", values: this.failures }],
      ["eventmill_inputs_pending", "Inputs in hand, or listed and unfinished.", this.activity.pending],
      ["eventmill_last_done_timestamp_seconds", "When an input was last done, or 0.", this.doneAt / 1000],
      ["eventmill_records_read_total", "Records of the inputs that are done.", read],
      ["eventmill_read_bytes_total", "Bytes of the inputs that are done.", bytesRead],
      ["eventmill_events_total", "Their events, by outcome.", { label: "outcome", values: Object.entries(events) }],
      ["eventmill_warnings_total", "Warnings in the log, by code.", { label: "code", values: this.warnings }],
    ];
  }

  private roleMetrics(): Metric[] {
    const { failedTries, listings, listedAt } = this.activity;
    if (this.role === "worker") return [["eventmill_failed_tries_total", "Tries that failed.", failedTries]];
    return [
      ["eventmill_listings_total", "Listings of the inputs.", listings],
      ["eventmill_last_listing_timestamp_seconds", "When the inputs were last listed, or 0.", listedAt / 1000],
    ];
  }

  private async queueMetrics(): Promise<Metric[]> {
    const { link } = this.activity;
    if (!link) return [];
    // A scrape matters most in an outage, so it does not wait for Redis.
    const asking = link.client.status === "ready" ? countTickets(link.client).catch(() => undefined) : undefined;
    const counts = await Promise.race([asking, sleep(QUEUE_ANSWER_MS, undefined, { ref: false })]);
    const values = Object.entries(counts ?? {});
    return [
      ["eventmill_queue_up", "1 while Redis answers and takes writes.", link.outage ? 0 : 1],
      ["eventmill_queue_inputs", "Inputs in the queue, of every job, by state.", { label: "state", values }],
    ];
  }
}

function countCode(counts: Map<string, number>, code: string): void {
  const name = counts.has(code) || counts.size < MOST_CODES ? `${code}` : "other";
  counts.set(name, (counts.get(name) ?? 0) + 1);
}
