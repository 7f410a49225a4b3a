import { preview } from "../values/text.ts";
import type { Value } from "../values/value.ts";

/** Why a value fails a schema. */
export interface Fault {
  /** The keys that lead from the event to `data`. */
  readonly path: string[];
  readonly data: unknown;
  /** In ajv's words, such as "must be string". */
  readonly message: string;
  /** The key that `data` lacks, or the one that it may not have. */
  readonly missing?: string;
  readonly extra?: string;
  /** What `const` or `enum` allows. */
  readonly allowed?: unknown;
  /** For a failed `anyOf`, why its first branch failed. */
  readonly cause?: Fault;
}

/** Finds the first fault in an event's `schemaView`. */
export type FaultFinder = (view: unknown) => Fault | undefined;

export function explain({ path, data, message, missing, extra, allowed }: Fault): string {
  const field = (...more: string[]) => preview([...path, ...more].join("."), 200);
  if (missing !== undefined) return `${field(missing)} is missing, and the schema requires it`;
  if (extra !== undefined) return `${field(extra)} is not allowed by the schema`;
  if (path.length === 0) return `the event ${message}`;
  const choices = allowed === undefined ? "" : ` (${preview(allowed as Value)})`;
  return `${field()} holds ${preview(data as Value)}, but ${message}${choices}`;
}

/** Undoes the escapes in one part of a JSON Pointer. */
export function pointerKey(part: string): string {
  return part.replaceAll("~1", "/").replaceAll("~0", "~");
}
