import type { Cipher } from "node:crypto";
import { KEY_WORDS } from "./store.ts";

const BLOCK_BYTES = 16;
const MOST_CIPHERS = 4096;

/** By scope. Making one costs as much as a small run. */
const ciphers = new Map<string, Cipher>();

/**
 * The keys that a store is given for a scope. Users store them: never change this formula, which is in docs/job-state.md.
 *
 * A sender can choose any key, so a mixing that can be undone, such as an XOR, would let one tenant work out the key that
 * lands on another's. Here half of the cipher's input is fixed and half of its output is not in the token, so neither
 * direction is a short cut. The new token depends on the old one alone, so a store still sees which keys share a token.
 */
export function scopedKeys(scope: string, keys: Uint32Array): Uint32Array {
  const blocks = Buffer.allocUnsafe((keys.length / KEY_WORDS) * BLOCK_BYTES).fill(0);
  for (let at = 0, block = 0; at < keys.length; at += KEY_WORDS, block += BLOCK_BYTES) {
    blocks.writeUInt32BE(keys[at], block);
    blocks.writeUInt32BE(keys[at + 1], block + 4);
  }
  const mixed = cipherOf(scope).update(blocks);
  const scoped = new Uint32Array(keys.length);
  for (let at = 0, block = 0; at < keys.length; at += KEY_WORDS, block += BLOCK_BYTES) {
    scoped[at] = mixed.readInt32BE(block) & 0x7fffffff;
    scoped[at + 1] = mixed.readInt32BE(block + 4);
    scoped[at + 2] = mixed.readInt32BE(block + 8) ^ keys[at + 2];
  }
  return scoped;
}

/** `scopedKeys` for one run. A small run commits just the keys that it asked about, which spares a call to the cipher. */
export function scoperOf(scope: string): (keys: Uint32Array) => Uint32Array {
  let last: { keys: Uint32Array; scoped: Uint32Array } | undefined;
  return (keys) => {
    if (last?.keys.length !== keys.length || last.keys.some((word, at) => word !== keys[at]))
      last = { keys, scoped: scopedKeys(scope, keys) };
    return last.scoped.slice();
  };
}

function cipherOf(scope: string): Cipher {
  let cipher = ciphers.get(scope);
  if (cipher) return cipher;
  const { createCipheriv, createHash } = process.getBuiltinModule("node:crypto");
  // ECB carries nothing from one block to the next, so one cipher serves every run.
  cipher = createCipheriv("aes-256-ecb", createHash("sha256").update(scope).digest(), null).setAutoPadding(false);
  if (ciphers.size >= MOST_CIPHERS) ciphers.clear();
  ciphers.set(scope, cipher);
  return cipher;
}
