import type { Queue } from "bullmq";
import { badOption, EventmillError } from "../src/lib/errors.ts";
import { Activity } from "./activity.ts";
import { type InputRecord, settleOf } from "./ledger.ts";
import { type Listing, listInputs, patternsOf } from "./listing.ts";
import { digestOf } from "./names.ts";
import { checkOptions, JOB_OPTIONS } from "./options.ts";
import { connect, connectPatiently } from "./redis/connect.ts";
import { durabilityRisks } from "./redis/durability.ts";
import { RedisLedger } from "./redis/ledger.ts";
import { loadBullmq, QUEUE_NAME, type Ticket, ticketIdOf } from "./redis/tickets.ts";
import { endsWatch, outlastingOutages, Scheduler } from "./scheduler.ts";
import { acceptanceOf } from "./setup/accept-config.ts";
import { openJob } from "./setup/open-job.ts";
import { redoOf } from "./setup/redo.ts";
import { ownPlacesOf, settingsOf } from "./setup/settings.ts";
import { ticketFormatOf } from "./state-format.ts";
import { openFolder, outputAddress, storageOptionsOf } from "./storage/index.ts";
import type { EnqueueOptions, EnqueueResult } from "./types.ts";
import { type Job, Reporter, sweepJob } from "./work/job.ts";
import { compileSettingsOf, LocalRunner } from "./work/runners/runner.ts";

type AddTickets = Queue<Ticket>["addBulk"];

const PAGE = 500;
/** Finished and failed tickets are removed, since the ledger records what became of each input. */
const TICKET_OPTIONS = {
  attempts: 4,
  backoff: { type: "exponential", delay: 1000 },
  removeOnComplete: true,
  removeOnFail: true,
};

/** Queues each unfinished input for the workers of `startWorker`, and returns. A job is known by its output folder. */
export function enqueue(options: EnqueueOptions): Promise<EnqueueResult> {
  return enqueueWith(new Activity(), options);
}

export async function enqueueWith(activity: Activity, options: EnqueueOptions): Promise<EnqueueResult> {
  checkOptions("enqueue", options, ["config", "input", "output", "queue"], JOB_OPTIONS);
  const { signal } = options;
  const storageOptions = storageOptionsOf(options);
  signal?.throwIfAborted();
  const patterns = patternsOf(options.input);
  const output = outputAddress(options.output, storageOptions);
  const runner = new LocalRunner(compileSettingsOf(options));
  const wanted = await settingsOf(options, output, runner).finally(() => runner.close());
  const { Queue } = await loadBullmq();
  const reporter = new Reporter(options);
  const patient =
    options.every === undefined ? undefined : await connectPatiently(options.queue, reporter.warn.bind(reporter));
  const link = patient ?? (await connect(options.queue));
  activity.start(patient);
  // A watch that is waiting for Redis could not stop otherwise.
  const stopWaiting = () => patient?.closeOnOutage();
  signal?.addEventListener("abort", stopWaiting);
  if (signal?.aborted) stopWaiting();
  // The calls below throw the same errors, so the event can be ignored.
  const queue = new Queue(QUEUE_NAME, { connection: link.client, skipVersionCheck: true }).on("error", () => {});
  const add: AddTickets = (tickets) => link.run(() => queue.addBulk(tickets));
  let result: EnqueueResult = { queued: 0, skipped: 0, failed: [] };
  try {
    for (const { code, message } of await durabilityRisks(link)) reporter.warn(code, message);
    const ledger = new RedisLedger(link, digestOf(output.location));
    const scope = { storageOptions, signal, settle: settleOf(wanted), ...(await ownPlacesOf(ledger, output, wanted)) };
    const list = async () => {
      const listing = await listInputs(patterns, options.filePattern, scope);
      const own = listing.inputs.find(({ input }) => "open" in input);
      if (own) throw badOption(`enqueue: workers can read files and stored objects, but not the source "${own.name}".`);
      return listing;
    };
    const folder = openFolder(output, signal);
    let first: Listing | undefined = await list();
    const redo = redoOf(options, first);
    const settings = await outlastingOutages(options, reporter, () =>
      openJob({ ledger, output, folder, signal }, wanted, redo, acceptanceOf(options, runner, reporter)),
    );
    const job = { ledger, settings, output, folder, reporter, signal };
    await outlastingOutages(options, reporter, () => sweepJob(job, false));

    const scheduler = new Scheduler(job, options);
    await scheduler.repeat(async () => {
      const listing = first ?? (await list());
      first = undefined;
      activity.noteListing(listing);
      result = await addTickets(job, add, scheduler, listing);
      activity.pending = result.queued;
    });
  } catch (error) {
    if (!patient?.signal.aborted && !endsWatch(error, options)) throw error;
  } finally {
    signal?.removeEventListener("abort", stopWaiting);
    await queue.close().finally(() => link.close());
  }
  return result;
}

async function addTickets(job: Job & { ledger: RedisLedger }, add: AddTickets, scheduler: Scheduler, listing: Listing) {
  const { ledger, settings } = job;
  const now = await ledger.settings();
  if (now?.epoch !== settings.epoch || now.clearing) {
    throw new EventmillError("job_replaced", "the job has been redone, or Redis has lost it. Start this again.");
  }
  const interrupted = (await ledger.read(await ledger.stagedIds())).filter(Boolean) as InputRecord[];
  const { todo, skipped, failed } = await scheduler.schedule(listing, interrupted.length);
  const inputs = [...new Map([...interrupted, ...todo].map((input) => [input.id, input])).values()];
  for (let start = 0; start < inputs.length; start += PAGE) {
    const tickets = inputs.slice(start, start + PAGE).map(({ id, name, version }) => {
      const data: Ticket = { format: ticketFormatOf(settings), job: ledger.job, id, version };
      return { name, data, opts: { ...TICKET_OPTIONS, jobId: ticketIdOf(settings.epoch, { id, version }) } };
    });
    await add(tickets);
  }
  return { queued: inputs.length, skipped, failed };
}
