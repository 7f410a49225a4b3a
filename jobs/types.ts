import type { Warning } from "../src/lib/errors.ts";
import type { Limits } from "../src/lib/limits.ts";
import type { Stats } from "../src/run/coordinator/report.ts";
import type { Source } from "../src/sources/source.ts";

/** Milliseconds, or a number with a unit: `"500ms"`, `"30s"`, `"1m"`, `"12h"`, `"7d"`, `"2w"`. */
export type Duration = number | string;

/** Whatever is left out comes from the AWS SDK's usual settings: the environment, shared files, the machine's role. */
export interface S3Options {
  endpoint?: string;
  region?: string;
  /** On by default where an endpoint is set. */
  forcePathStyle?: boolean;
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  /** Your own `S3Client`, in place of the above. It cannot be shared with threads, so its objects are read on one. */
  client?: { send(command: never): unknown };
}

/** A bucket and a prefix: its objects as sources, or a place for outputs. */
export interface S3Location extends AsyncIterable<Source> {
  readonly url: string;
}

/** A path, folder, glob or `s3://` URL, a source, or a collection of sources such as `files()` and `s3()` return. */
export type JobInput = string | Source | Iterable<string | Source> | AsyncIterable<Source>;

/** What a process needs in order to run a config. */
interface RunnerOptions {
  /** The path of a module that exports your own steps and conditions. */
  steps?: string;
  python?: string;
  /** For `s3://` URLs. */
  s3?: S3Options;
  /** Leaves the inputs' values out of every warning, reject message and stored error. Default: false. */
  redact?: boolean;
  onWarning?(warning: Warning): void;
}

/** What `ingest` and `enqueue` share. */
export interface JobOptions extends RunnerOptions {
  config: string | readonly unknown[];
  input: JobInput | readonly JobInput[];
  /** A folder, an `s3://` URL, or `s3()`. */
  output: string | S3Location;
  gzip?: boolean;
  /** `false` keeps duplicates, and then a changed input replaces its output. */
  dedupe?: boolean;
  /** Forget a key this long after the last input that held it was finished. By default, never. */
  dedupeWindow?: Duration;
  /** Delete the job's outputs, forget its inputs and keys, and start again. */
  redo?: boolean;
  /** List the inputs again at this interval, until `signal` is aborted. */
  every?: Duration;
  /** Leave a local log's unfinished last record until the file has been still this long. Default: 0, or 5m with `every`. */
  settle?: Duration;
  /** Read only the inputs whose names match, as a dialect's conversion asks. */
  filePattern?: RegExp;
  fileDate?: string | Date;
  limits?: Partial<Limits>;
  allowCode?: boolean;
  signal?: AbortSignal;
  /** Called when an input is done or has failed. Without it, a failure goes to `onWarning`. */
  onInput?(input: InputStatus): void;
}

export interface IngestOptions extends JobOptions {
  /** The folder that remembers the job. */
  state: string;
  /** How many inputs to read at once, each on a core of its own. Default: 1. */
  concurrency?: number;
  onProgress?(progress: IngestProgress): void;
}

export interface EnqueueOptions extends JobOptions {
  /** A `redis://` or `rediss://` URL. */
  queue: string;
}

export interface WorkerOptions extends RunnerOptions {
  /** A `redis://` or `rediss://` URL. */
  queue: string;
  /** How many inputs to work on at once, each on a core of its own. Default: 1. */
  concurrency?: number;
  /** Run configs that hold code or read files. Default: false. */
  allowCode?: boolean;
  /** How long a silent worker keeps an input before another takes it. Default: 30s. */
  lockDuration?: Duration;
  /** Called when an input is done or has failed for good. Without it, a failure goes to `onWarning`. */
  onInput?(input: InputStatus): void;
}

export interface IngestWorker {
  /** Takes no more inputs, finishes those in hand, and disconnects. */
  close(): Promise<void>;
}

/** The counts of a run, less those for each step. */
export type IngestStats = Omit<Stats, "steps">;

/** One version of one input. */
export interface InputStatus {
  name: string;
  version: string;
  /** `staged`: read to its end and kept safe, but not yet published. */
  state: "waiting" | "staged" | "done" | "failed";
  /** When it reached that state, in ISO 8601. */
  updated: string;
  /** Relative to the output folder, once it is done. */
  output?: string;
  rejects?: string;
  stats?: IngestStats;
  error?: { code: string; message: string };
}

/** The inputs of the current listing that needed work. */
export interface IngestProgress {
  files: number;
  totalFiles: number;
  bytes: number;
  totalBytes: number;
}

export interface IngestResult {
  /** How many inputs this call finished. */
  done: number;
  /** How many of those listed had been finished before; with `every`, in the last listing. */
  skipped: number;
  /** The inputs that failed; with `every`, those of the last listing. */
  failed: InputStatus[];
  /** Summed over the inputs that this call finished. */
  stats: IngestStats;
}

export interface EnqueueResult {
  /** How many inputs are waiting for a worker; with `every`, in the last listing. */
  queued: number;
  /** How many had been finished before. */
  skipped: number;
  /** What could not be listed or queued. */
  failed: InputStatus[];
}

export interface FileStoreOptions {
  /** Forget a key this long after its event was delivered. By default, never. */
  ttl?: Duration;
}

export interface RedisStoreOptions extends FileStoreOptions {
  /** Stores share keys when they share this. */
  namespace: string;
}

/** An ioredis client. */
export interface RedisClient {
  call(command: string, args: (string | Buffer | number)[]): Promise<unknown>;
}
