import { kernel } from "./kernel.ts";
import { INPUT, PADDING, RESULT, SCRATCH, SCRATCH_BYTES } from "./layout.ts";

/** A dedupe key: the 63 bits of `murmur63` in two halves, and 32 further bits of the same hash. */
export interface Key {
  readonly high: number;
  readonly low: number;
  readonly extra: number;
}

/** Up to this length, a loop copies faster than a call into Node. */
const LONGEST_COPIED = 24;

let stagedAt = 0;

/** Writes `text` as UTF-8 to `stagedAt`, and returns its length. */
function stage(text: string): number {
  stagedAt = SCRATCH;
  if (text.length <= LONGEST_COPIED) {
    const { bytes } = kernel;
    let units = 0;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      bytes[SCRATCH + at] = unit;
      units |= unit;
    }
    if (units < 0x80) return text.length;
  } else if (3 * text.length + 2 * PADDING > SCRATCH_BYTES) {
    stagedAt = INPUT;
    kernel.unload();
    kernel.reserve(INPUT + 3 * text.length + 2 * PADDING);
  }
  return kernel.bytes.write(text, stagedAt, 3 * text.length);
}

export function keyOf(text: string): Key {
  const length = stage(text);
  kernel.run.hashBytes(stagedAt, length, RESULT);
  const { words } = kernel;
  return { high: words[RESULT >> 2], low: words[(RESULT >> 2) + 1], extra: words[(RESULT >> 2) + 2] };
}

/** 63 bits of MurmurHash3: H(text) in docs/dedupe.md. */
export function murmur63(text: string): bigint {
  const { high, low } = keyOf(text);
  return joinHalves(high, low);
}

/** The first 13 hex digits of SHA-1: S(text) in docs/dedupe.md. */
export function sha52(text: string): number {
  const length = stage(text);
  return kernel.run.sha1Prefix(stagedAt, length);
}

const halves = new DataView(new ArrayBuffer(8));

export function joinHalves(high: number, low: number): bigint {
  halves.setInt32(0, high);
  halves.setInt32(4, low);
  return halves.getBigUint64(0);
}
