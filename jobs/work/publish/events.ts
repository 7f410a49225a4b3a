import { ndjson } from "../../../src/output/formats/ndjson.ts";
import { isPlain } from "../../layout.ts";
import type { InputRecord } from "../../ledger.ts";
import { eventsNameOf } from "../files.ts";
import type { Job } from "../job.ts";
import { publishLines, type ReadLines } from "./lines.ts";

/** Publishes an input's events, and returns the fields of its record that name the files. */
export async function publishEvents(job: Job, record: InputRecord, read: ReadLines): Promise<Partial<InputRecord>> {
  const { settings } = job;
  if (!isPlain(settings)) return (await import("./table.ts")).publishTable(job, record, read);
  const output = eventsNameOf(record, settings);
  await publishLines(job, record, output, () => ({ format: ndjson, gzip: settings.gzip }), read);
  return { output };
}
