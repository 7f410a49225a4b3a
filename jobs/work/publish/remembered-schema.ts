import { driftText, mergeSchemas, schemaDrift } from "../../../src/output/schema/merge.ts";
import type { TableSchema } from "../../../src/output/schema/types.ts";
import type { InputRecord, JobSettings } from "../../ledger.ts";
import { type Job, superseded, type WorkLedger } from "../job.ts";

const MOST_CHANGES_LISTED = 20;

/**
 * Merges an input's schema into the job's. Returns the result, and how this input has changed it, also if it did so in
 * an earlier try.
 */
export async function rememberSchema(
  job: Job,
  { id, part }: InputRecord,
  found: TableSchema,
): Promise<Pick<InputRecord, "schema" | "drift">> {
  for (;;) {
    const before = await job.ledger.settings();
    if (before?.epoch !== job.settings.epoch || before.clearing) throw superseded();
    const { schema: known, unreported = [] } = before.table ?? {};
    const schema = known ? mergeSchemas(known, found) : found;
    const earlier = unreported.find((entry) => entry.id === id && entry.part === part)?.drift;
    if (JSON.stringify(schema) === JSON.stringify(known)) return { schema, drift: earlier };
    const changes = [...(earlier ?? []), ...(known ? describeDrift(known, schema, job.settings) : [])];
    const drift = changes.length > 0 ? changes : undefined;
    const others = await stillUnreported(
      job.ledger,
      unreported.filter((entry) => entry.id !== id),
    );
    const table = { schema, unreported: drift ? [...others, { id, part, drift }] : others };
    if (await job.ledger.swapSettings(before, { ...before, table })) return { schema, drift };
  }
}

function describeDrift(known: TableSchema, merged: TableSchema, { format, redact }: JobSettings): string[] {
  // CSV has no types, so only a new column changes its files.
  const seen = ({ columns }: TableSchema): TableSchema => ({
    columns: format === "parquet" ? columns : columns.map(({ name }) => ({ name, type: "string" })),
  });
  const drift = schemaDrift(seen(known), seen(merged));
  // A column's name comes from the input, and may be a value, as when a row is taken for a header.
  if (redact) return drift.length > 0 ? [`columns that are new or have widened: ${drift.length} (redacted)`] : [];
  const more = drift.length - MOST_CHANGES_LISTED;
  return [...drift.slice(0, MOST_CHANGES_LISTED).map(driftText), ...(more > 0 ? [`and ${more} more`] : [])];
}

/** An entry is needed only until its input's record has the schema, and with it the drift. */
async function stillUnreported<Entry extends { id: string; part: number }>(ledger: WorkLedger, entries: Entry[]) {
  const records = await ledger.read(entries.map(({ id }) => id));
  return entries.filter(({ part }, index) => {
    const record = records[index];
    return record?.part === part && record.state === "staged" && !record.schema;
  });
}
