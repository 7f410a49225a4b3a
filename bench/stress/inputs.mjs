// Inputs that are made as they are read, so that none is ever held whole.
import { gzipSync } from "node:zlib";

const CHUNK_BYTES = 1 << 16;
const MEMBER_BYTES = 100_000_000;

/** `size` bytes of `unit`, over and over. The size must be a multiple of the unit's. */
export function* repeated(unit, size) {
  const chunk = Buffer.from(unit.repeat(Math.ceil(CHUNK_BYTES / unit.length)));
  for (let left = size; left > 0; left -= chunk.length) yield chunk.subarray(0, left);
}

/** `count` lines, each made from its number. */
export function* lines(count, lineOf) {
  let text = "";
  for (let n = 0; n < count; n++) {
    text += `${lineOf(n)}\n`;
    if (text.length < CHUNK_BYTES) continue;
    yield text;
    text = "";
  }
  yield text;
}

/** Strings and chunk iterables, one after another. */
export function* joined(...parts) {
  for (const part of parts) {
    if (typeof part === "string") yield part;
    else yield* part;
  }
}

/** A gzip file with `size` newlines between two texts. It repeats one member, since compressing them all takes minutes. */
export function gzippedNewlines(before, size, after) {
  const member = gzipSync(Buffer.alloc(MEMBER_BYTES, "\n"));
  return Buffer.concat([gzipSync(before), ...Array(size / MEMBER_BYTES).fill(member), gzipSync(after)]);
}

export const range = (length) => Array.from({ length }, (_, n) => n);

/** `count` copies of some bytes. */
export const copiesOf = (bytes, count) => Buffer.alloc(bytes.length * count, bytes);

/** Texts, bytes and lists of them, as one buffer. */
export const bytesOf = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));

/** An unsigned integer of four bytes, the lowest first. */
export const word = (value) => Buffer.from(Uint32Array.of(value).buffer);
