// What an object store must offer. The rest of this folder makes a storage of that.
import type { Storage, StorageOptions } from "../storage.ts";

export interface StoredObject {
  key: string;
  size: number;
  /** The ETag or the generation, as the store takes it in a condition. */
  tag: string;
  date: Date | undefined;
  /** Its `Content-Encoding`, where the store needs that to read it. */
  encoding?: string;
  /** Set where the store says that the object stands for a folder. */
  isFolder?: boolean;
}

export interface UploadOptions {
  mediaType?: string;
  /** The tag that the object must still have, or null if there must be none. Without it, any object is replaced. */
  replaces?: string | null;
}

/** One object on its way. Calls never overlap, and nothing shows before `commit`. */
export interface Upload {
  /** The size is a multiple of 8 MiB. */
  addPart(body: Buffer): Promise<void>;
  /** Makes the object of the parts, if there are any, and `rest`, which may be empty. */
  commit(rest: Buffer): Promise<void>;
  abort(): Promise<void>;
}

/**
 * What an error can mean: a permission is missing; a condition has failed, since the object has changed; or a write has
 * been crossed by another, or dropped, and must start over.
 */
export type Fault = "denied" | "changed" | "crossed";

/** A bucket, or a container. Its errors name the object. */
export interface Bucket {
  /** Such as "gs://name/". With a key after it, it is an object's URL. */
  readonly url: string;
  /** The options that it was opened with, under the store's name for them. */
  readonly options: StorageOptions;
  /** The job's signal. It ends the waits between tries at once, and a request after its grace. */
  readonly jobSignal: AbortSignal | undefined;
  /** In the order of the keys. With a `delimiter`, it leaves out the keys that have one after the prefix. */
  list(prefix: string, delimiter?: "/"): AsyncIterable<StoredObject>;
  head(key: string): Promise<StoredObject | undefined>;
  /** The stored bytes of one version: that of `listed`, or else the current one. */
  read(key: string, listed?: StoredObject): AsyncIterable<Buffer>;
  upload(key: string, options: UploadOptions): Upload;
  /** A missing object is no error. */
  remove(key: string): Promise<void>;
  /** For a store that keeps unfinished uploads until they are aborted. */
  abortUploads?(prefix: string): Promise<void>;
  faultOf(error: unknown): Fault | undefined;
}

export interface ObjectStore extends Pick<Storage, "name" | "scheme" | "example"> {
  /** Throws if the URL is badly written, and sends nothing. The key is taken literally: it has no escapes and no query. */
  open(url: string, options: StorageOptions, jobSignal?: AbortSignal): { bucket: Bucket; key: string };
}

/** Consoles make an empty object to show a folder. */
export function isPlaceholder({ key, size, isFolder = false }: StoredObject): boolean {
  return isFolder || (size === 0 && key.endsWith("/"));
}
