import type { Limits } from "../lib/limits.ts";

/** Bytes or text in chunks: a Node or web stream, any iterable, or the whole content. */
export type Content =
  | string
  | Uint8Array
  | Iterable<string | Uint8Array>
  | AsyncIterable<string | Uint8Array>
  | ReadableStream<string>
  | ReadableStream<Uint8Array>;

/** A named input that is opened when its turn comes. */
export interface Source {
  /** Shown in rejects, warnings and errors, and written by `add_filename`. */
  readonly name: string;
  /** For `add_file_date` and `max_time_ago`. */
  readonly date?: string | Date;
  /** Values for `add_context`. Its keys win over those of the run's `context`. */
  readonly context?: object;
  /** In bytes, for progress. */
  readonly size?: number;
  /** Changes when the content does; `ingest` skips a name and version that it has finished. */
  readonly version?: string;
  /** Gives the content. A run calls it when it reaches this source. */
  open(): Content | Promise<Content>;
}

/** Set by `files()` on its sources: the path to read, for formats that need random access. */
export const LOCAL_PATH: unique symbol = Symbol.for("eventmill.localPath");

/** Set by a job on a file that may still be being written. */
export const UNFINISHED_FILE: unique symbol = Symbol.for("eventmill.unfinishedFile");

/** Set on a source that a run does not read itself: the function that gives its records, already framed. */
export const FRAMED_SOURCES: unique symbol = Symbol.for("eventmill.framedSources");

/** The end of a file that is still being written may cut a record in two. That record is left for a later read. */
export interface UnfinishedFile {
  /** Called at the end of the bytes. */
  isBeingWritten(): boolean;
  /** Set by the run if it left something for a later read. */
  hasHeldBack: boolean;
}

/** One stream of bytes on its way to becoming records: a source, or what a step made of one. */
export interface Part {
  readonly name: string | undefined;
  /** The receiver may keep a chunk: none is reused. Ending the iteration early closes everything upstream. */
  readonly chunks: AsyncIterable<Buffer>;
  /** The user gave strings, so the chunks are UTF-8 whatever `encoding` says. */
  readonly fromText: boolean;
  /** A local file that holds exactly these bytes. */
  readonly path?: string;
  /** Set if the source may still be being written. */
  readonly unfinished?: UnfinishedFile;
  /** The compression and archives that `decompress` took off it, outermost first. */
  readonly layers?: readonly string[];
  /** Set for a zip archive that is an Office document, which its first bytes may not show. */
  readonly holds?: "xlsx";
}

/** What takes the parts of an unpack step: another such step, a format's reader, or steps that take any line of text. */
export type AfterUnpacking = "unpack" | "format" | "lines";

/** A part whose chunks are UTF-8 without a BOM. Whatever could not be decoded is left as invalid UTF-8. */
export interface DecodedPart extends Part {
  /** For a record that is not valid UTF-8: why, and its bytes as the source had them. */
  explainInvalid(record: Buffer): { message: string; raw: Buffer };
  /** Python's name for the encoding. It is known once there is a chunk. */
  codec(): string;
}

/** What a step that works on bytes or lines is told about the run. */
export interface Reading {
  readonly limits: Readonly<Limits>;
  /** Aborted when the run ends, for whatever reason. */
  readonly signal: AbortSignal;
  /** The size of chunk that suits the run. Larger ones cost less for each byte, and more memory. */
  readonly chunkBytes: number;
  warn(code: string, message: string, line?: number): void;
  /** Adds to `stats.bytesRead`, for a step that reads `part.path` itself. */
  countBytes(bytes: number): void;
}

export function isSource(value: unknown): value is Source {
  const { open, name } = (value ?? {}) as Partial<Source>;
  return typeof open === "function" && typeof name === "string";
}
