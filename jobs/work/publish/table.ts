// Publishes an input of a job that has partitions or a format with a schema. The lines are read twice: first to find
// their folders and schema, which are stored with the input, and then to encode them.
import { posix } from "node:path";
import { openFormat } from "../../../src/output/formats/index.ts";
import { oneAtATime } from "../../../src/output/partitions/one-at-a-time.ts";
import { partitioningOf } from "../../../src/output/partitions/partitioning.ts";
import { PartitionRouter, schemaInFiles } from "../../../src/output/partitions/router.ts";
import { warnOfClashes } from "../../../src/output/schema/infer.ts";
import type { TableSchema } from "../../../src/output/schema/types.ts";
import { wholeLines } from "../../../src/output/whole-lines.ts";
import { formatOf } from "../../layout.ts";
import { type InputRecord, updateRecord } from "../../ledger.ts";
import { eventsNameOf } from "../files.ts";
import { type Job, replacedRecord, superseded } from "../job.ts";
import { Survey, type Warn } from "../survey.ts";
import { type Encoding, publishLines, type ReadLines } from "./lines.ts";
import { rememberSchema } from "./remembered-schema.ts";

/** They name columns, so each has a form for `redact`. */
const INFERENCE_WARNINGS: Record<string, string | undefined> = {
  column_widened: "a column has values of several types (redacted).",
  column_clash: "two columns' names differ only in letter case (redacted).",
};

/** Returns the fields for the finished record. An input without events gets no file. */
export async function publishTable(job: Job, staged: InputRecord, read: ReadLines): Promise<Partial<InputRecord>> {
  const { settings } = job;
  const record = await planFiles(job, staged, read);
  const name = eventsNameOf(record, settings);
  const hasFiles = record.partitions?.length !== 0;
  // When dedupe is off, one partition's file would replace the other's.
  await job.folder.refuseSharedFolders?.(record.partitions ?? []);
  if (hasFiles) await publishLines(job, record, name, () => openEncoding(job, record), read);
  return settings.partitionBy ? { partitionFile: name } : { output: hasFiles ? name : undefined };
}

/**
 * Stores the input's folders and schema before any of its files appears. The first schema to be stored stays, so every
 * try writes the same bytes, whatever the job's schema has become since.
 */
async function planFiles(job: Job, record: InputRecord, read: ReadLines): Promise<InputRecord> {
  const survey = await Survey.start(job.settings, record.schema && "known");
  for await (const lines of wholeLines(read())) survey.add(lines);
  const warn: Warn = (code, message) => {
    const redacted = INFERENCE_WARNINGS[code];
    // CSV has no types.
    if (redacted && job.settings.format === "csv") return;
    job.reporter.warn(code, redacted && job.settings.redact ? redacted : message, record.name);
  };
  const found = survey.end(warn);
  const folders = [...found.folders, ...(await foldersToReplace(job, record))];
  const table = found.schema && folders.length > 0 ? await rememberSchema(job, record, found.schema) : undefined;
  if (found.schema && table?.schema && table.drift) warnOfEarlierSpellings(found.schema, table.schema, warn);
  const planned = await updateRecord(job.ledger, record.id, ({ copy, schema, partitions = [] }) =>
    copy?.name === record.copy?.name
      ? { partitions: [...new Set([...partitions, ...folders])].sort(), ...(!schema && table) }
      : undefined,
  );
  if (planned?.copy?.name !== record.copy?.name) throw superseded();
  return planned as InputRecord;
}

/** Inference sees only one input, and misses a column that another has spelled in another letter case. */
function warnOfEarlierSpellings(own: TableSchema, merged: TableSchema, warn: Warn): void {
  const names = new Set(own.columns.map(({ name }) => name));
  const byLowerCase = new Map(own.columns.map((column) => [column.name.toLowerCase(), column]));
  for (const earlier of merged.columns) {
    const column = byLowerCase.get(earlier.name.toLowerCase());
    if (column && !names.has(earlier.name)) warnOfClashes([earlier, column], warn);
  }
}

/**
 * When dedupe is off, the folders that hold a file of the earlier version. One that gets no event now is emptied and not
 * deleted, since only a write can be made conditional.
 */
async function foldersToReplace(job: Job, record: InputRecord): Promise<string[]> {
  const name = eventsNameOf(record, job.settings);
  const folders = [...(record.partitions ?? [])];
  for (const folder of (await replacedRecord(job, record))?.partitions ?? []) {
    if (await job.folder.has(posix.join(folder, name))) folders.push(folder);
  }
  return folders;
}

async function openEncoding(
  { settings, reporter }: Job,
  { name, schema, partitions = [] }: InputRecord,
): Promise<Encoding> {
  const { gzip, formulaGuard } = settings;
  const info = formatOf(settings);
  const partitioning = partitioningOf(settings);
  const columns = schema && schemaInFiles(schema, info, partitioning?.columns);
  // With its schema given, a format warns only of the formula guard, and names a column.
  const warn = (code: string, message: string) =>
    reporter.warn(
      code,
      settings.redact ? "text that looks like a formula got a ' before it (redacted)." : message,
      name,
    );
  const format = await openFormat(info, { schema: columns, formulaGuard, warn });
  if (!partitioning) return { format, gzip };
  const router = await PartitionRouter.open({ ...partitioning, format: info, fixedOutputs: partitions });
  return { format: oneAtATime(format), gzip, router };
}
