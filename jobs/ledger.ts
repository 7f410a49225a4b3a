import type { Limits } from "../src/lib/limits.ts";
import type { FormatName } from "../src/output/output-format.ts";
import type { TableSchema } from "../src/output/schema/types.ts";
import type { MaxRejects } from "../src/run/reject-limit.ts";
import type { KeyChecks } from "./setup/key-checks.ts";
import type { IngestStats, InputStatus } from "./types.ts";

/** How a job turns inputs into outputs. */
export interface JobSettings {
  /** Random, and new with each redo. It starts the names of the job's unfinished files. */
  epoch: string;
  /** Set while a redo is clearing the job. */
  clearing?: true;
  /** The steps, as JSON. */
  config: string;
  /** A URL or a path; in a state folder, a path is relative to that folder. */
  output: string;
  /** The real path that the state folder had when it last listed local files. */
  stateFolder?: string;
  gzip: boolean;
  /** False when the option or the config turns it off. */
  dedupe: boolean;
  /** The dedupe window in milliseconds, or 0 for none. */
  window: number;
  /** The settle time of a config whose files can be cut at a line end, or else 0. Read it with `settleOf`. */
  settle: number;
  /** The settle time of any other config. It is kept apart, since the first release's workers would cut its files too. */
  wholeFileSettle?: number;
  limits?: Partial<Limits>;
  maxRejects?: MaxRejects;
  /** Set from when a config that may give other keys is accepted, until a redo. */
  hasOtherKeys?: true;
  /** Set when messages must quote no value, whichever worker makes them. */
  redact?: true;
  /** Set when the config names secrets. It holds no key. */
  keyChecks?: KeyChecks;
  /** Set when the config has run-wide steps. */
  runWide?: true;
  /** Set from when the job first has a setting that needs format 2, until a redo. */
  stateFormat?: 2;
  /** The folder of the rejects, if it is not `_rejects`: see rejects-folder.ts. */
  rejects?: string;
  /** The other such folders that it has had since it began, whose files are no inputs. */
  earlierRejects?: string[];
  /** Unset for NDJSON. */
  format?: FormatName;
  /** The declared schema. */
  schema?: TableSchema;
  /** The columns that the config writes times to, for inferring a schema. */
  times?: readonly string[];
  formulaGuard?: false;
  partitionBy?: readonly string[];
  maxPartitions?: number;
  /** What the job has inferred so far. Workers change it, so a swap of the settings can fail at any time. */
  table?: RememberedTable;
}

interface RememberedTable {
  /** It holds every event that has been published. */
  schema: TableSchema;
  /** How inputs have changed it, until their records say so. A crash in between would otherwise hide the drift. */
  unreported: { id: string; part: number; drift: string[] }[];
}

/** How long a local file must be unchanged to count as complete, in milliseconds. */
export function settleOf({ settle, wholeFileSettle }: Pick<JobSettings, "settle" | "wholeFileSettle">): number {
  return wholeFileSettle ?? settle;
}

/** An input that was read to its end, into files under `_tmp/`. */
export interface StagedCopy {
  /** The name that its files share, without their extensions. */
  name: string;
  /** The digest of the index file. It shows whether a copy that is made again has the same events. */
  digest: string;
  /** How many events each claim covers. A retry must use the same batches as the first try. */
  batch: number;
  /** Set if it has no files of its own: where its events, index and rejects lie in a pack, one after another. */
  pack?: { name: string; start: number; lengths: number[] };
  /** Set while run-wide steps are still to run on its events: the config that it was read with. */
  runWideConfig?: string;
  /** Set once it holds those steps' results, which claim nothing: what the claims on the earlier copy need and found. */
  resultsOf?: { digest: string; sharedTokens: number };
}

/** The latest version of an input. Versions of one name are done one at a time, and counted by `part`. */
export interface InputRecord extends InputStatus {
  id: string;
  part: number;
  epoch: string;
  /** Where a worker finds it. */
  location?: string;
  fileDate?: string;
  /** The `context` option when it was listed, as JSON text, so that every worker and every retry sees the same. */
  context?: string;
  copy?: StagedCopy;
  /** For a replay of rejects: the version that first rejected them, and how many replays of it this makes. */
  replayOf?: { id: string; part: number; round: number };
  /** Until it is done, the dedupe window ends no later than this, in milliseconds since 1970. */
  windowEnd?: number;
  /**
   * When dedupe is off, the input name that its one output is named after. `name` itself can change, as when a link is
   * pointed at another file.
   */
  namedAfter?: string;
  /**
   * Set while it is read after an interrupted try. If that read is interrupted too, the mark stays, and the next is
   * made in a child process.
   */
  suspect?: true;
  /** Until it is done, the schema of its files: the declared one that it was staged under, or the job's when it was planned. */
  schema?: TableSchema;
  /** The folders in which it has a file, where "" is the output folder. Unset in a plain job, and until it is planned. */
  partitions?: string[];
  /** The name of its file in each partition, once it is done. */
  partitionFile?: string;
}

/** A compare-and-swap of one input's record. */
export interface RecordChange {
  before: InputRecord | undefined;
  after: InputRecord;
}

/** What a job remembers, in lmdb or Redis. Each method is atomic for each input, and durable when it returns. */
export interface Ledger {
  /** How many keys to claim at once. */
  readonly batch: number;
  settings(): Promise<JobSettings | undefined>;
  /** Stores `after`, and its state format, if the settings are still `before`. Says whether it did. */
  swapSettings(before: JobSettings | undefined, after: JobSettings): Promise<boolean>;
  read(ids: readonly string[]): Promise<(InputRecord | undefined)[]>;
  /**
   * Makes each change whose record is still `before`, and says which were made. A finished record that is replaced by
   * its next part is archived. The claims of a staged input do not expire, and their window starts when it is done.
   */
  swap(changes: readonly RecordChange[]): Promise<boolean[]>;
  stagedIds(): Promise<string[]>;
  /** Every record, those of earlier parts too. */
  records(): AsyncIterable<InputRecord> | Iterable<InputRecord>;
  /**
   * Claims the keys of the events from `offset` on, and returns `NEW`, `SEEN` or `TOKEN_SEEN` for each. The answer is
   * stored with the claim, so a retry gets the same. Returns undefined if the input is no longer staged.
   */
  claim(input: InputRecord, offset: number, keys: Uint32Array, window: number): Promise<Uint8Array | undefined>;
  /**
   * From now on, claims count the dedupe window back from this time. Without one, they count back from the time of the
   * claim.
   */
  setWindowEnd(time: number | undefined): Promise<void>;
  /** Forgets all but the settings. */
  clear(): Promise<void>;
}

/**
 * Applies `edit` to the current record, and tries again if another worker changed it meanwhile. If `edit` returns
 * undefined, the record is left as it is.
 */
export async function updateRecord(
  ledger: Pick<Ledger, "read" | "swap">,
  id: string,
  edit: (current: InputRecord) => Partial<InputRecord> | undefined,
): Promise<InputRecord | undefined> {
  for (;;) {
    const [before] = await ledger.read([id]);
    const fields = before && edit(before);
    if (!before || !fields) return before;
    const after = { ...before, ...fields, updated: new Date().toISOString() };
    const [swapped] = await ledger.swap([{ before, after }]);
    if (swapped) return after;
  }
}

/** The key under which `before` is archived, if `after` is a later part. */
export function archiveKey({ before, after }: RecordChange): string | undefined {
  return before && before.part !== after.part ? archiveKeyOf(before.id, before.part) : undefined;
}

export function archiveKeyOf(id: string, part: number): string {
  return `${id}.${part}`;
}

export function statusOf(record: InputRecord): InputStatus {
  const { name, version, state, updated, output, partitions, partitionFile, rejects, drift, stats, error } = record;
  const outputs = partitionFile && partitions?.map((folder) => `${folder}/${partitionFile}`);
  const files = outputs ? { outputs } : output && { output };
  const published = state === "done" && { ...files, ...(rejects && { rejects }), ...(drift && { drift }) };
  return { name, version, state, updated, ...published, ...(stats && { stats }), ...(error && { error }) };
}

export function addStats(total: IngestStats, more: IngestStats | undefined): IngestStats {
  if (more?.aggregated !== undefined) total.aggregated ??= 0;
  for (const name of Object.keys(total) as (keyof IngestStats)[])
    total[name] = (total[name] ?? 0) + (more?.[name] ?? 0);
  return total;
}
