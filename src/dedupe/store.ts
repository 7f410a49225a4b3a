/** Remembers which events have been delivered. Get one from `memoryStore`, `fileStore` or `redisStore`. */
export interface DedupeStore {
  /** Releases the store's memory, file or connection. It cannot be used afterwards. */
  close(): Promise<void>;
}

export { KEY_WORDS } from "../kernel/layout.ts";

export const NEW = 0;
export const SEEN = 1;
/** The key is new, but another with the same token is stored. */
export const TOKEN_SEEN = 2;

/** What the engine needs of a store. Keys are packed, `KEY_WORDS` words each. The store may keep the arrays. */
export interface KeyStore extends DedupeStore {
  /** `NEW`, `SEEN` or `TOKEN_SEEN` for each key. */
  has(keys: Uint32Array): Uint8Array | Promise<Uint8Array>;
  /** Records keys whose events have been delivered. Throws rather than lose one. */
  add(keys: Uint32Array): void | Promise<void>;
}
