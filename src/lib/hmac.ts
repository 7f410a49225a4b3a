import { hash } from "node:crypto";

const BLOCK = 64;
const DIGEST = 32;
/** Longer text gets a buffer of its own. */
const MOST_UNITS = 256;

/**
 * Returns a function that gives the HMAC-SHA-256 of a text's UTF-8, in hex (RFC 2104). `createHmac` sets up an object
 * and the key for every value, which costs more than the hashing. Here the key is padded once.
 */
export function hmacSha256(key: Uint8Array): (text: string) => string {
  const blockKey = key.length > BLOCK ? hash("sha256", key, "buffer") : key;
  const padded = (pad: number, room: number): Buffer => {
    const bytes = Buffer.alloc(BLOCK + room).fill(pad, 0, BLOCK);
    for (const [at, byte] of blockKey.entries()) bytes[at] ^= byte;
    return bytes;
  };
  const inner = padded(0x36, 3 * MOST_UNITS);
  const outer = padded(0x5c, DIGEST);
  /** The starts of `inner`, by the length of the text in them. Making a view costs as much as a hash. */
  const views = new Array<Buffer | undefined>(3 * MOST_UNITS + 1);
  const afterPad = (text: string): Buffer => {
    if (text.length > MOST_UNITS) {
      const bytes = padded(0x36, Buffer.byteLength(text));
      bytes.write(text, BLOCK);
      return bytes;
    }
    const length = inner.write(text, BLOCK);
    views[length] ??= inner.subarray(0, BLOCK + length);
    return views[length];
  };
  const compute = (text: string): string => {
    const digest = hash("sha256", afterPad(text), "binary");
    for (let at = 0; at < DIGEST; at++) outer[BLOCK + at] = digest.charCodeAt(at);
    return hash("sha256", outer, "hex");
  };
  // The events of one envelope mostly have one user. A larger cache would keep many values in memory, in clear.
  let latest = { text: "", hex: compute("") };
  return (text) => {
    if (text.length > MOST_UNITS) return compute(text);
    if (text !== latest.text) latest = { text, hex: compute(text) };
    return latest.hex;
  };
}
