import type { TableSchema } from "./schema/types.ts";

/** A format in which events can be written. */
export type FormatName = "ndjson" | "parquet" | "csv";

/** A file format that events can be written in. `formats/index.ts` lists them. */
export interface FormatInfo {
  readonly name: FormatName;
  /** With its dot. */
  readonly extension: string;
  /** The content type of an object in a bucket. */
  readonly mediaType: string;
  /** Whether a file has one set of columns for all its events. */
  readonly hasSchema: boolean;
  /** If true, the format compresses its own parts, and readers would not open it inside gzip. */
  readonly isCompressed: boolean;
}

/** What a format that has a schema needs to know of the events. */
export interface TableSettings {
  /** Every line must fit it. Without it, the schema is inferred from the lines of all the format's encoders. */
  readonly schema?: TableSchema;
  /** For inference: the columns that steps wrote times to, from `timeColumns`. */
  readonly times?: readonly string[];
  /** Called for each column that inference had to widen. */
  readonly warn?: (code: string, message: string) => void;
  /** Whether CSV guards text that a spreadsheet would run as a formula. Default: true. */
  readonly formulaGuard?: boolean;
}

/** A format that is ready for one writer. Its encoders share one schema, so all get their lines before any is ended. */
export interface OutputFormat extends FormatInfo {
  /** Whether events cannot be read back until the encoder has ended. Their dedupe keys are stored only after that. */
  readonly holdsEventsBack: boolean;
  /** Starts one output, whose bytes go to `write`, which may keep them. */
  createEncoder(write: (bytes: Buffer) => Promise<void>): Encoder;
  /** Frees what the encoders share, whether or not they have ended. It may be called again. */
  close?(): void;
}

/**
 * Turns JSON lines into the bytes of one output. A job recovers from a crash by encoding again and comparing, so the
 * same lines must give the same bytes, however they are cut into batches.
 */
export interface Encoder {
  /** Takes whole lines, each with its newline. It keeps none of them, though it may pass them to its `write`. */
  write(lines: Buffer): Promise<void>;
  /** Writes whatever is held back. */
  end(): Promise<void>;
}
