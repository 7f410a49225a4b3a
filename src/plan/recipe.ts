import { statSync } from "node:fs";
import type { Secrets } from "../lib/secrets.ts";
import type { Packed } from "../lib/values/packed.ts";

/** What another thread needs to build the same steps, as plain data. */
export interface Recipe {
  /** A copy, since the caller may change theirs. */
  readonly config: Packed;
  readonly allowCode: boolean | undefined;
  readonly python: string | undefined;
  readonly grantedFiles: Readonly<Record<string, string>> | undefined;
  /** Those that the config names, as they were when it was compiled. */
  readonly secrets?: Secrets;
  /** The version of each file that a step has read. A thread that finds another version takes no part. */
  readonly files: Map<string, string | undefined>;
}

/** Undefined for anything but a regular file, which might give something else when it is read again. */
export function versionOf(path: string): string | undefined {
  try {
    const status = statSync(path);
    return status.isFile()
      ? `${status.dev} ${status.ino} ${status.size} ${status.mtimeMs} ${status.ctimeMs}`
      : undefined;
  } catch {
    return undefined;
  }
}
