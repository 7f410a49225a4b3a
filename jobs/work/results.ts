// A config's run-wide steps must not see a duplicate, and a job knows those only once it has claimed an input's keys.
// So such an input is staged twice. The results are stored like any copy, and the first wins: recovery then publishes
// the same bytes even if a step would not make them again.
import { addStats, type InputRecord, type StagedCopy, updateRecord } from "../ledger.ts";
import { tempName } from "../names.ts";
import { sourceNameOf } from "../replay/rounds.ts";
import type { IngestStats } from "../types.ts";
import { type Job, superseded } from "./job.ts";
import { type ClaimCounts, keptEvents } from "./kept-events.ts";
import type { Runner } from "./runners/runner.ts";

/** Claims a staged input's keys, runs the remaining steps on its new events, and makes the results its staged copy. */
export async function stageResults(job: Job, record: InputRecord, runner: Runner): Promise<InputRecord> {
  const { folder, ledger, output, signal, reporter } = job;
  const first = record.copy as StagedCopy;
  const firstStats = record.stats as IngestStats;
  const name = tempName(record);
  const drop = async () => await folder.remove(await folder.listTemp(name));
  const claimed = { events: `${name}.claimed`, rejects: firstStats.rejected > 0 ? `${first.name}.rejects` : undefined };
  const counts = { duplicates: 0, sharedTokens: 0 };
  let fields: Partial<InputRecord>;
  try {
    await writeKept(job, record, claimed.events, counts);
    // The keys are claimed by now, so failing for rejects would hide other inputs' events for good.
    const settings = { ...job.settings, config: first.runWideConfig as string, maxRejects: undefined };
    const { fileDate, context } = record;
    const request = {
      settings,
      output,
      input: output,
      name: sourceNameOf(record),
      fileDate,
      context,
      copy: name,
      claimed,
    };
    const { digest, stats } = await runner.stage(request, { signal, onWarning: reporter.pass.bind(reporter) });
    const resultsOf = { digest: first.digest, sharedTokens: counts.sharedTokens };
    // The results were held to the schema that is declared now, unless the input has been planned with another.
    const schema = record.partitions ? record.schema : settings.schema;
    fields = {
      schema,
      copy: { name, digest, batch: first.batch, resultsOf },
      stats: joined(firstStats, counts.duplicates, stats),
    };
  } catch (error) {
    await drop().catch(() => {});
    throw error;
  }
  const current = await updateRecord(ledger, record.id, ({ copy }) => (copy?.name === first.name ? fields : undefined));
  if (current?.copy?.name === name) return current;
  await drop();
  throw superseded();
}

async function writeKept(job: Job, record: InputRecord, name: string, counts: ClaimCounts): Promise<void> {
  const file = job.folder.create(name);
  try {
    for await (const lines of keptEvents(job, record, counts)) await file.write(lines);
    await file.finish();
  } catch (error) {
    await file.abort();
    throw error;
  }
}

/** The second half's records are the first one's events. Those that a limit left unread are claimed, so they are filtered. */
function joined(first: IngestStats, duplicates: number, second: IngestStats): IngestStats {
  const unread = first.emitted - duplicates - second.read;
  const filtered = second.filtered + unread;
  return addStats({ ...first, emitted: 0 }, { ...second, read: 0, bytesRead: 0, duplicates, filtered });
}
