import type { ObjectItem } from "../formats/object-loader.ts";
import type { Records } from "../formats/records.ts";
import { SourceRecords } from "../formats/scan.ts";
import type { StepRef } from "../row/fate.ts";
import type { PageOrigin, RecordList } from "../row/page.ts";
import type { PageRow } from "../row/page-row.ts";
import type { DecodedPart } from "../sources/source.ts";

/** What reports name in place of a step that the config has left out. */
export const INPUT_STEP: StepRef = { name: "input", position: "" };
export const DEFAULT_DECODE: StepRef = { name: "decode", position: "" };

/**
 * The size of a batch. Its rows must stay in the processor's cache. Where the kernel does all the work there are none,
 * and a larger batch spares V8 compiling the code that runs once for each. Before a run-wide step, so little is done to
 * a row that compiling costs more than the cache does; that size stays below the largest batch that the kernel takes.
 */
export const BATCH_BYTES = { rows: 1 << 16, lines: 1 << 18, runWide: 7 << 16 } as const;
export const MOST_BATCH_RECORDS = 4096;

export interface TextBatch {
  readonly kind: "text";
  readonly records: Records;
  /** For `Format.loader`. It is the same for all of a source's records. */
  readonly layout: unknown;
  readonly explainInvalid: DecodedPart["explainInvalid"];
}

/** Events that a run-wide step gives to the steps after it. */
export interface MadeBatch {
  readonly kind: "made";
  rows(origin: PageOrigin, spareCells: number): PageRow[];
}

/** Whole records of one source: what framing gives, and the transform takes. */
export type RecordBatch =
  TextBatch | { readonly kind: "objects"; readonly items: readonly ObjectItem[]; readonly lineOf: RecordList["line"] };

export function recordListOf({ records, explainInvalid }: TextBatch): RecordList {
  return new SourceRecords(records, (record) => explainInvalid(record).raw);
}
