// Each typed array with memory of its own costs a microsecond, which adds up in a small run. So small ones share a slab.

const SLAB_WORDS = 1 << 13;
const LARGEST_SHARED = 1 << 9;

let slab = new ArrayBuffer(0);
let used = SLAB_WORDS;

/** As `new Int32Array(length)`, but the array may not start its buffer. */
export function newWords(length: number): Int32Array {
  if (length > LARGEST_SHARED) return new Int32Array(length);
  if (used + length > SLAB_WORDS) {
    slab = new ArrayBuffer(4 * SLAB_WORDS);
    used = 0;
  }
  used += length;
  return new Int32Array(slab, 4 * (used - length), length);
}

export function unsigned({ buffer, byteOffset, length }: Int32Array): Uint32Array {
  return new Uint32Array(buffer, byteOffset, length);
}
