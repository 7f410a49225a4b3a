import type { Loader } from "../formats/format.ts";
import type { ObjectItem } from "../formats/object-loader.ts";
import type { Records } from "../formats/records.ts";
import type { StepRef } from "../row/fate.ts";
import type { DecodedPart } from "../sources/source.ts";

/** Stand in for the steps that a config may leave out, in reports. */
export const INPUT_STEP: StepRef = { name: "input", position: "" };
export const DEFAULT_DECODE: StepRef = { name: "decode", position: "" };

export const MOST_BATCH_RECORDS = 2048;

/** Whole records of one source: what framing gives, and the transform takes. */
export type RecordBatch =
  | {
      readonly kind: "text";
      readonly records: Records;
      readonly load: Loader;
      readonly explainInvalid: DecodedPart["explainInvalid"];
    }
  | { readonly kind: "objects"; readonly items: readonly ObjectItem[]; readonly firstLine: number };
