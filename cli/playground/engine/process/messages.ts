// What the server and a child process tell each other.
import type { CallError, Progress } from "../../../../playground/protocol/calls.ts";
import type { EngineFlags } from "../context.ts";
import type { TaskName } from "../tasks.ts";

export interface Request {
  name: TaskName;
  task: unknown;
  flags: EngineFlags;
  earlierCrash?: string;
}

/** A child has one task at a time, and answers each, even one that was aborted. */
export type ToChild = Request | "abort";

/** A reply is JSON in UTF-8, which the server can pass on without decoding and encoding megabytes of it. */
export type FromChild = { progress: Progress } | { reply: Buffer } | { error: CallError };

/** The descriptor of a pipe for `Status`, which works even when the child's event loop does not. */
export const STATUS_PIPE = 4;
export const BEAT_MS = 100;

/** A line of JSON on that pipe. */
export interface Status {
  /** In each beat of the watcher: a number that changes as long as the event loop turns, and the memory in use. */
  pulse?: number;
  bytes?: number;
  /** The label of the step that is running; empty if none is. */
  step?: string;
  /** The temporary files of a run. */
  files?: string[];
  /** What a step did that ends the process, such as "called process.exit(1)". */
  ending?: string;
}
