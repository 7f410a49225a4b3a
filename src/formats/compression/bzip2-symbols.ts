import { Damage } from "../damage.ts";
import type { BitReader } from "./bits.ts";

const LONGEST_CODE = 20;
const SYMBOLS_PER_SELECTOR = 50;

/** A canonical Huffman code. */
class HuffmanCode {
  /** By length: the first 20-bit pattern that belongs to a longer code. */
  private readonly ends = new Int32Array(LONGEST_CODE + 1);
  /** By length: what turns a code into its index in `symbols`. */
  private readonly offsets = new Int32Array(LONGEST_CODE + 1);
  private readonly symbols: number[] = [];
  private readonly shortest: number;

  constructor(lengths: readonly number[]) {
    this.shortest = Math.min(...lengths);
    for (let length = 1, code = 0; length <= LONGEST_CODE; length++, code *= 2) {
      this.offsets[length] = this.symbols.length - code;
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1)) {
        this.symbols.push(symbol);
        code++;
      }
      this.ends[length] = code << (LONGEST_CODE - length);
    }
  }

  read(bits: BitReader): number {
    const pattern = bits.peek(LONGEST_CODE);
    let length = this.shortest;
    while (pattern >= this.ends[length]) if (++length > LONGEST_CODE) throw new Damage("corrupt", "a bad code");
    bits.skip(length);
    return this.symbols[(pattern >> (LONGEST_CODE - length)) + this.offsets[length]];
  }
}

/** Undoes a block's Huffman, zero-run and move-to-front coding, into `block`. Returns how many bytes that made. */
export async function readSymbols(bits: BitReader, block: Int32Array): Promise<number> {
  const alphabet = await readAlphabet(bits);
  const decoder = new SymbolDecoder(alphabet, await readCodes(bits, alphabet.length + 2), block);
  while (!decoder.run(bits)) await bits.refill();
  return decoder.size;
}

async function readAlphabet(bits: BitReader): Promise<Uint8Array> {
  const used: number[] = [];
  const rows = await bits.wait(16);
  for (let row = 0; row < 16; row++) {
    const columns = rows & (0x8000 >> row) ? await bits.wait(16) : 0;
    for (let column = 0; column < 16; column++) if (columns & (0x8000 >> column)) used.push(row * 16 + column);
  }
  return Uint8Array.from(used);
}

/** The code for each successive group of symbols. */
async function readCodes(bits: BitReader, symbolCount: number): Promise<HuffmanCode[]> {
  const codeCount = await bits.wait(3);
  if (codeCount < 2 || codeCount > 6 || symbolCount < 3) throw new Damage("corrupt", "a bad block header");
  const recent = Uint8Array.of(0, 1, 2, 3, 4, 5);
  const selectors: number[] = [];
  for (let left = await bits.wait(15); left > 0; left--) {
    if (bits.isLow) await bits.refill();
    let rank = 0;
    while (bits.read(1)) if (++rank >= codeCount) throw new Damage("corrupt", "a bad selector");
    selectors.push(moveToFront(recent, rank));
  }
  const codes: HuffmanCode[] = [];
  while (codes.length < codeCount) {
    const lengths: number[] = [];
    for (let length = await bits.wait(5); lengths.length < symbolCount; ) {
      if (length < 1 || length > LONGEST_CODE) throw new Damage("corrupt", "a bad code length");
      if (bits.isLow) await bits.refill();
      if (bits.read(1)) length += bits.read(1) ? -1 : 1;
      else lengths.push(length);
    }
    codes.push(new HuffmanCode(lengths));
  }
  return selectors.map((selector) => codes[selector]);
}

function moveToFront(list: Uint8Array, rank: number): number {
  const value = list[rank];
  for (let at = rank; at > 0; at--) list[at] = list[at - 1];
  list[0] = value;
  return value;
}

class SymbolDecoder {
  size = 0;
  private symbolsRead = 0;
  private runWeight = 1;

  constructor(
    private readonly recent: Uint8Array,
    private readonly codes: readonly HuffmanCode[],
    private readonly block: Int32Array,
  ) {}

  /** False when it needs more input. */
  run(bits: BitReader): boolean {
    const { recent, codes, block } = this;
    while (!bits.isLow) {
      const code = codes[(this.symbolsRead++ / SYMBOLS_PER_SELECTOR) | 0];
      if (!code) throw new Damage("corrupt", "a block that does not end");
      const symbol = code.read(bits);
      if (symbol > recent.length) return true;
      // Symbols 0 and 1 are the digits of a count of repeats, the lowest first.
      const isRun = symbol < 2;
      const end = this.size + (isRun ? this.runWeight << symbol : 1);
      if (end > block.length) throw new Damage("corrupt", "a block that is too long");
      const byte = isRun ? recent[0] : moveToFront(recent, symbol - 1);
      for (let at = this.size; at < end; at++) block[at] = byte;
      this.size = end;
      this.runWeight = isRun ? this.runWeight * 2 : 1;
    }
    return false;
  }
}
