// Buffers that go round from batch to batch. Fresh ones cost a page fault for every 4 KB, and make V8 collect often.

const LARGEST = 1 << 21;
const MOST_SPARE = 12;
/** Below this, Node's own pool is quicker. */
const SMALLEST = 1 << 10;

/** What is lent may never come back, so it must not be far too large. */
const SLACK = 1 << 14;

const spare: ArrayBuffer[] = [];
const lent = new WeakSet<ArrayBufferLike>();

/** Memory of any content. It starts its `ArrayBuffer` unless it is small. */
export function borrowBytes(size: number): Buffer {
  if (size < SMALLEST) return Buffer.allocUnsafe(size);
  return Buffer.from(borrowMemory(size), 0, size);
}

/** Memory of at least this size that nothing else shares, so that it can move to another thread. */
export function borrowMemory(size: number): ArrayBuffer {
  const index = spare.findLastIndex(({ byteLength }) => byteLength >= size && byteLength <= 4 * size + SLACK);
  const memory = index >= 0 ? spare.splice(index, 1)[0] : Buffer.allocUnsafeSlow(size + (size >> 2)).buffer;
  return adopt(memory);
}

/** Lets memory that has come from another thread be given back here. */
export function adopt(memory: ArrayBuffer): ArrayBuffer {
  lent.add(memory);
  return memory;
}

/** Takes back what was borrowed, and ignores anything else. Nothing may use any part of it afterwards. */
export function giveBack({ buffer }: { readonly buffer: ArrayBufferLike }): void {
  if (!lent.delete(buffer) || buffer.byteLength > LARGEST) return;
  if (spare.push(buffer as ArrayBuffer) > MOST_SPARE) spare.shift();
}
