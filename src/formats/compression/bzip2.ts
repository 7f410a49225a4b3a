import { Pacer } from "../../lib/event-loop.ts";
import { Damage } from "../damage.ts";
import { BitReader } from "./bits.ts";
import { readSymbols } from "./bzip2-symbols.ts";
import type { Codec } from "./members.ts";

// Written out because unbzip2-stream took 2.5 times as long, holds a block's output as an array of numbers (46 million
// for a block of newlines), waits for 900 KB of input before it starts, and takes trailing bytes for damage.

const BLOCK_MAGIC = 0x314159265359;
const END_MAGIC = 0x177245385090;
const CHUNK_BYTES = 256 * 1024;
const LONGEST_RUN = 255;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
  return crc;
});

export const bzip2: Codec = {
  name: "bzip2",
  magicLength: 3,
  startsMember: (head) => "BZh".startsWith(head.toString("latin1", 0, 3)),

  async *readMember(input) {
    const bits = new BitReader(input);
    await bits.wait(24);
    const level = (await bits.wait(8)) - 0x30;
    if (level < 1 || level > 9) throw new Damage("corrupt", "a bad header");
    const space = new Int32Array(level * 100_000);
    let combined = 0;
    for (;;) {
      const magic = (await bits.wait(24)) * 2 ** 24 + (await bits.wait(24));
      const checksum = ((await bits.wait(16)) << 16) | (await bits.wait(16));
      if (magic === END_MAGIC && checksum === combined) return bits.finish();
      if (magic !== BLOCK_MAGIC) throw new Damage("corrupt", "a block is missing");
      yield* expandRuns(await readBlock(bits, space, checksum));
      combined = ((combined << 1) | (combined >>> 31)) ^ checksum;
    }
  },
};

/** A block's bytes, with runs still coded. Its checksum is verified first, so no damaged byte is ever yielded. */
async function readBlock(bits: BitReader, space: Int32Array, checksum: number): Promise<Uint8Array> {
  try {
    if (await bits.wait(1)) throw new Damage("corrupt", "a randomised block, which no bzip2 since 0.9.5 writes");
    const origin = await bits.wait(24);
    const coded = unsort(space.subarray(0, await readSymbols(bits, space)), origin);
    const pacer = new Pacer();
    let crc = -1;
    for (const chunk of expandRuns(coded)) {
      crc = updateCrc(crc, chunk);
      await pacer.yieldToEventLoop();
    }
    if (~crc !== checksum) throw new Damage("corrupt", "a block's checksum does not match");
    return coded;
  } catch (error) {
    throw error instanceof Damage && bits.isPastEnd ? new Damage("truncated") : error;
  }
}

function updateCrc(start: number, bytes: Uint8Array): number {
  let crc = start;
  for (let at = 0; at < bytes.length; at++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ bytes[at]];
  return crc;
}

/** Inverts the Burrows-Wheeler transform. Each entry keeps its byte, and gains its successor's index above it. */
function unsort(block: Int32Array, origin: number): Uint8Array {
  if (origin >= block.length) throw new Damage("corrupt", "a bad block header");
  const starts = new Int32Array(257);
  for (let at = 0; at < block.length; at++) starts[block[at] + 1]++;
  for (let byte = 1; byte < 256; byte++) starts[byte] += starts[byte - 1];
  for (let at = 0; at < block.length; at++) block[starts[block[at] & 0xff]++] |= at << 8;
  const bytes = new Uint8Array(block.length);
  for (let at = 0, entry = block[origin]; at < bytes.length; at++) {
    entry = block[entry >> 8];
    bytes[at] = entry;
  }
  return bytes;
}

/** Four equal bytes are followed by a count of further ones. */
function* expandRuns(coded: Uint8Array): Generator<Buffer> {
  const state = { at: 0, previous: -1, run: 0 };
  while (state.at < coded.length) yield expandChunk(coded, state);
}

function expandChunk(coded: Uint8Array, state: { at: number; previous: number; run: number }): Buffer {
  const room = Math.min(CHUNK_BYTES, coded.length * 2);
  const chunk = Buffer.allocUnsafe(room + LONGEST_RUN);
  let { at, previous, run } = state;
  let size = 0;
  while (at < coded.length && size < room) {
    const byte = coded[at++];
    if (run === 4) {
      for (const end = size + byte; size < end; size++) chunk[size] = previous;
      run = 0;
    } else {
      run = byte === previous ? run + 1 : 1;
      previous = byte;
      chunk[size++] = byte;
    }
  }
  Object.assign(state, { at, previous, run });
  return chunk.subarray(0, size);
}
