// Filler is bytes at the start of a line that are not data: the BOM of a file that was appended to another, and the
// NULs left when a writer keeps its offset in a log that was truncated.

import type { ChunkReader } from "../sources/chunk-reader.ts";
import type { Reading } from "../sources/source.ts";

const NULS = Buffer.alloc(4096);

/** Called with the line on which NULs were skipped. */
export type OnNuls = (line: number) => void;

/** A crash can also leave NULs in place of data, so skipping them always warns. */
export function warnOfNuls(reading: Reading): OnNuls {
  const message = "NUL bytes were skipped. Truncating a log that is being written leaves them, and so can a crash.";
  return (line) => reading.warn("nul_bytes", message, line);
}

/** Puts off the warnings until lines have been joined into records, since NULs inside a record are kept as data. */
export class NulLines {
  private lines: number[] = [];
  private next = 0;

  constructor(private readonly warn: OnNuls) {}

  readonly add: OnNuls = (line) => void this.lines.push(line);

  /** The lines from `first` to `last` are one record. */
  joined(first: number, last: number): void {
    this.warnThrough(first);
    while (this.next < this.lines.length && this.lines[this.next] <= last) this.next++;
  }

  warnThrough(line: number): void {
    while (this.next < this.lines.length && this.lines[this.next] <= line) this.warn(this.lines[this.next++]);
    if (this.next === 0 || this.next * 2 < this.lines.length) return;
    this.lines = this.lines.slice(this.next);
    this.next = 0;
  }
}

/** Where the filler that starts at `from` ends. The kernel's `splitLines` follows the same rule. */
export function fillerEnd(bytes: Buffer, from: number): number {
  let at = nulsEnd(bytes, from);
  while (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at = nulsEnd(bytes, at + 3);
  return at;
}

/** Drops leading NULs in whole units of `width` bytes, however many there are. */
export async function skipNuls(input: ChunkReader, width: number): Promise<void> {
  while (true) {
    const end = nulsEnd(await input.peek((head) => head.length < width && nulsEnd(head, 0) === head.length), 0);
    if (end < width) return;
    input.take(end - (end % width));
  }
}

function nulsEnd(bytes: Buffer, from: number): number {
  let at = from;
  while (bytes[at] === 0 && NULS.equals(bytes.subarray(at, at + NULS.length))) at += NULS.length;
  while (bytes[at] === 0) at++;
  return at;
}
