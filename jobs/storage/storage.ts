import type { Source } from "../../src/sources/source.ts";
import type { AzureOptions, GcsOptions, S3Options } from "../types.ts";
import type { Folder } from "./folder.ts";
import type { VersionedSource } from "./versions.ts";

/**
 * Where a job can read inputs and write outputs. Each kind has a folder here, and is listed in index.ts. Once `signal`
 * is aborted, a remote one no longer waits to try a request again, and only briefly for an answer.
 */
export interface Storage {
  /** As messages call it. */
  readonly name: string;
  /** What its locations start with, such as "s3://". Empty for local paths. */
  readonly scheme: string;
  /** How a location is written, for messages. */
  readonly example: string;
  /**
   * The inputs that a path, folder or pattern names, each with a `version`, and an `ADDRESS` if it is remote.
   * It throws if the pattern cannot be listed, and calls `onFailure` for a single input that cannot.
   */
  list(
    pattern: Address,
    onFailure: (name: string, error: unknown) => void,
    signal?: AbortSignal,
  ): Iterable<Source> | AsyncIterable<Source>;
  /** An input as it is now, which may differ from what was listed. `settle` is for files that may still be growing. */
  openInput(name: string, address: Address, settle: number, signal?: AbortSignal): Promise<VersionedSource>;
  openFolder(address: Address, signal?: AbortSignal): Folder;
}

/** The job's options for each storage. Options that hold a user's own `client` cannot be sent to a thread. */
export interface StorageOptions {
  s3?: S3Options;
  azure?: AzureOptions;
  gcs?: GcsOptions;
}

/** A path or a URL, with the options needed to reach it. */
export interface Address {
  location: string;
  options: StorageOptions;
}

/**
 * The getter by which a remote source or prefix tells its address. It lies on the prototype, so that logs show no
 * credentials, and so that a copy such as `{ ...source, open }` counts as the user's own source.
 */
export const ADDRESS: unique symbol = Symbol("address");

/** The scheme that a location starts with. A single letter is a Windows drive, not a scheme. */
export function schemeOf(location: string): string {
  return /^\w\w+:\/\//.exec(location)?.[0] ?? "";
}

export function isLocal(location: string): boolean {
  return schemeOf(location) === "";
}
