import { loadSteps } from "../api/load-steps.ts";
import { millisOf } from "../src/lib/duration.ts";
import { EventmillError, messageOf } from "../src/lib/errors.ts";
import { Activity } from "./activity.ts";
import type { JobSettings } from "./ledger.ts";
import { checkOptions, RUNNER_OPTIONS } from "./options.ts";
import { connectPatiently } from "./redis/connect.ts";
import { LeftToOthers, TicketConsumer } from "./redis/consumer.ts";
import { durabilityRisks } from "./redis/durability.ts";
import { RedisLedger } from "./redis/ledger.ts";
import { loadBullmq, type Ticket } from "./redis/tickets.ts";
import { type KeyChecks, keyChecksOf, unmatchedSecret } from "./setup/key-checks.ts";
import { checkTicketFormat } from "./state-format.ts";
import { openFolder, storageOptionsOf } from "./storage/index.ts";
import type { IngestWorker, WorkerOptions } from "./types.ts";
import { Reporter } from "./work/job.ts";
import { compileSettingsOf, LocalRunner, type Runner } from "./work/runners/runner.ts";
import { threadRunner } from "./work/runners/thread-runner.ts";
import { workTicket } from "./work/ticket.ts";

/** The codes of failures that a retry cannot fix. */
const PERMANENT_FAILURES = [
  "bad_config",
  "output_exists",
  "staged_copy_lost",
  "too_many_rejects",
  "too_many_partitions",
  "bad_partition",
  "partition_clash",
  "too_many_columns",
];

/** Works on the inputs that `enqueue` adds, of every job in the queue, until it is closed. */
export function startWorker(options: WorkerOptions): Promise<IngestWorker> {
  return startWorkerWith(new Activity(), options);
}

export async function startWorkerWith(activity: Activity, options: WorkerOptions): Promise<IngestWorker> {
  checkOptions("startWorker", options, ["queue"], [...RUNNER_OPTIONS, "concurrency", "lockDuration"]);
  const { steps, allowCode = false, concurrency = 1 } = options;
  const local = new LocalRunner(compileSettingsOf({ ...options, allowCode }));
  const keyChecks = await keyChecksOf(local.settings.secrets);
  const storageOptions = storageOptionsOf(options);
  if (steps !== undefined) await loadSteps(steps);
  const bullmq = await loadBullmq();
  const reporter = new Reporter(options);
  const link = await connectPatiently(options.queue, reporter.warn.bind(reporter));
  // Inputs are read on threads, so that a slow step cannot keep this one from renewing its locks.
  const idle: Runner[] = [];

  async function work(ticket: Ticket, isRetry: boolean): Promise<void> {
    const ledger = new RedisLedger(link, ticket.job);
    const stored = await settingsToWorkWith(ledger, ticket, keyChecks);
    const settings = options.redact ? { ...stored, redact: true as const } : stored;
    const output = { location: settings.output, options: storageOptions };
    const job = { ledger, settings, output, folder: openFolder(output, link.signal), reporter, signal: link.signal };
    const runner = idle.pop() ?? threadRunner(local, reporter);
    try {
      await workTicket(job, ticket, runner, isRetry);
    } catch (error) {
      const { code } = error as EventmillError;
      if (!PERMANENT_FAILURES.includes(code)) throw error;
      const isAboutCode = code === "bad_config" && !allowCode && messageOf(error).includes("allowCode");
      const advice = isAboutCode ? "\nTo run it, start the workers with --allow-code (allowCode: true)." : "";
      throw Object.assign(new bullmq.UnrecoverableError(messageOf(error) + advice), { code });
    } finally {
      idle.push(runner);
    }
  }

  try {
    for (const { code, message } of await durabilityRisks(link)) reporter.warn(code, message);
  } catch (error) {
    link.close();
    throw error;
  }
  const lockDuration = millisOf(options.lockDuration ?? "30s");
  const consumer = new TicketConsumer(bullmq, { link, reporter, activity, concurrency, lockDuration, work });
  activity.start(link);

  let closing: Promise<void> | undefined;
  const close = async () => {
    await consumer.close().finally(() => link.close());
    await Promise.all([local, ...idle].map((runner) => runner.close()));
  };
  return { close: () => (closing ??= close()) };
}

/** The settings of a ticket's job, if this worker knows its format and has its secrets. */
async function settingsToWorkWith(ledger: RedisLedger, ticket: Ticket, keyChecks: KeyChecks): Promise<JobSettings> {
  let stored: JobSettings | undefined;
  try {
    checkTicketFormat(ticket.format);
    stored = await ledger.settings();
  } catch (error) {
    const { code, message } = error as EventmillError;
    throw code === "unknown_format"
      ? new LeftToOthers(code, `${message} Its inputs are left to other workers.`)
      : error;
  }
  if (!stored) throw new EventmillError("job_lost", "Redis has lost this job's settings. Enqueue it again.");
  const secret = unmatchedSecret(stored.keyChecks, keyChecks);
  if (secret === undefined) return stored;
  const [code, fault] = Object.hasOwn(keyChecks, secret)
    ? ["wrong_secret", "has another key for"]
    : ["missing_secret", "lacks"];
  throw new LeftToOthers(
    code,
    `this worker ${fault} the secret ${JSON.stringify(secret)} of the job for ${stored.output}, so it leaves those inputs to other workers. Start it with the job's key in --secret (secrets).`,
  );
}
