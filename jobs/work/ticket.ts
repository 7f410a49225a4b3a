import { EventmillError } from "../../src/lib/errors.ts";
import { type InputRecord, settleOf, statusOf } from "../ledger.ts";
import { TEMP } from "../names.ts";
import type { Ticket } from "../redis/tickets.ts";
import { waitingRecord } from "../scheduler.ts";
import { openInput } from "../storage/index.ts";
import type { Address } from "../storage/storage.ts";
import { coversVersion } from "../storage/versions.ts";
import { eventFilesOf } from "./files.ts";
import { finishInput } from "./input.ts";
import { stageOrIsolate } from "./isolation.ts";
import { type Job, sweepInput } from "./job.ts";
import type { Runner } from "./runners/runner.ts";

/**
 * Brings an input up to date. It does not rely on the ticket's lock: other workers may be working on the same input, or
 * on a later version of it, so each turn starts by reading the record.
 */
export async function workTicket(job: Job, ticket: Ticket, runner: Runner, isRetry: boolean): Promise<void> {
  let hasRead = false;
  for (;;) {
    const [settings, [record]] = await Promise.all([job.ledger.settings(), job.ledger.read([ticket.id])]);
    if (settings?.clearing || settings?.epoch !== job.settings.epoch || record?.epoch !== settings.epoch) return;
    const input = { location: `${record.location}`, options: job.output.options };
    try {
      if (record.state === "staged") {
        job.reporter.input(statusOf(await finishInput(job, record, { runner, input })));
      } else if (record.state !== "done") {
        hasRead = (await stageOrIsolate(job, record, { runner, input }, isRetry)).hasWon;
      } else {
        if (isRetry) await tidy(job, record).catch(() => {});
        if (hasRead || coversVersion(record.version, ticket.version) || !(await reopen(job, record, input))) return;
      }
    } catch (error) {
      if (!(error instanceof EventmillError && error.code === "superseded")) throw error;
    }
  }
}

/**
 * Deletes what a dead worker left. The next `enqueue` does so too, and the bucket's lifecycle rule removes uploads that
 * neither can find.
 */
async function tidy(job: Job, record: InputRecord): Promise<void> {
  await sweepInput(job, record.id, record.part);
  await job.folder.abortUploads(`${TEMP}/${record.epoch}.${record.id}.${record.part}.`);
  if (job.settings.dedupe) for (const name of eventFilesOf(record, job.settings)) await job.folder.abortUploads(name);
}

/**
 * For a finished input whose version is not the ticket's. If the input has changed since it was read, makes it wait
 * again and returns true.
 */
async function reopen(job: Job, before: InputRecord, input: Address): Promise<boolean> {
  const source = await openInput(before.name, input, settleOf(job.settings), job.signal).catch((error) => {
    if (error.code !== "source_not_found") throw error;
  });
  if (!source || coversVersion(before.version, source.version)) return false;
  await job.ledger.swap([{ before, after: waitingRecord(before, { ...before, version: source.version }) }]);
  return true;
}
