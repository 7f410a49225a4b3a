import { isUtf8 } from "node:buffer";
import { UNDECIDED } from "../sniff.ts";
import { wholeCharacters } from "./unicode.ts";

/** What the first bytes show: a BOM, or without one (`bomLength` 0) the zero bytes of UTF-16 or UTF-32. */
export interface EncodingMark {
  readonly codec: string;
  readonly bomLength: number;
}

/** Stands for an ASCII character within a line. */
const TEXT = -1;

const MARKS: readonly (EncodingMark & { bytes: readonly number[] })[] = [
  { codec: "utf_8", bomLength: 3, bytes: [0xef, 0xbb, 0xbf] },
  { codec: "utf_32_le", bomLength: 4, bytes: [0xff, 0xfe, 0, 0] },
  { codec: "utf_32_be", bomLength: 4, bytes: [0, 0, 0xfe, 0xff] },
  { codec: "utf_16_le", bomLength: 2, bytes: [0xff, 0xfe] },
  { codec: "utf_16_be", bomLength: 2, bytes: [0xfe, 0xff] },
  { codec: "utf_32_le", bomLength: 0, bytes: [TEXT, 0, 0, 0, TEXT, 0, 0, 0] },
  { codec: "utf_32_be", bomLength: 0, bytes: [0, 0, 0, TEXT, 0, 0, 0, TEXT] },
  { codec: "utf_16_le", bomLength: 0, bytes: [TEXT, 0, TEXT, 0] },
  { codec: "utf_16_be", bomLength: 0, bytes: [0, TEXT, 0, TEXT] },
];

/** With `isComplete`, no more bytes will come. A whole line of text is never undecided. */
export function sniffEncoding(head: Uint8Array, isComplete: true): EncodingMark | undefined;
export function sniffEncoding(head: Uint8Array, isComplete: false): EncodingMark | typeof UNDECIDED | undefined;
export function sniffEncoding(head: Uint8Array, isComplete: boolean): EncodingMark | typeof UNDECIDED | undefined {
  for (const mark of MARKS) {
    const { bytes } = mark;
    const known = Math.min(head.length, bytes.length);
    let at = 0;
    while (at < known && (bytes[at] === TEXT ? head[at] >= 0x20 && head[at] < 0x7f : head[at] === bytes[at])) at++;
    if (at === bytes.length) return mark;
    if (at === known && !isComplete) return UNDECIDED;
  }
  return undefined;
}

/** A codec as people write it in a config: `utf-16-le`, `cp1252`. */
export function spelled(codec: string): string {
  return codec.startsWith("utf") ? codec.replaceAll("_", "-") : codec;
}

/**
 * The likeliest encoding of a sample, which may end in mid-character. Only a Unicode answer is sure: the others
 * are told apart by how their bytes above 127 cluster.
 */
export function guessEncoding(sample: Uint8Array): string {
  const mark = sniffEncoding(sample, true);
  if (mark) return spelled(mark.codec);
  return isUtf8(sample.subarray(0, wholeCharacters(sample))) ? "utf-8" : guessOtherThanUtf8(sample);
}

export function guessOtherThanUtf8(sample: Uint8Array): string {
  const text = Buffer.from(sample.subarray(0, 65_536)).toString("latin1");
  const count = (pattern: RegExp) => text.match(pattern)?.join("").length ?? 0;
  if (count(/\0/g) * 4 > text.length) return text.indexOf("\0") % 2 === 0 ? "utf-16-be" : "utf-16-le";
  const high = count(/[\x80-\xff]/g);
  if (count(/(?:[\x81-\x9f][\x40-\xfc]){2,}/g) >= high) return "shift_jis";
  // Western text has an accent here and there; other scripts come in runs.
  if (count(/[\x80-\xff]{4,}/g) * 2 <= high) return "cp1252";
  if (count(/[\xc0-\xff]/g) >= high * 0.95 && count(/[\xe0-\xff]/g) >= high * 0.6) return "cp1251";
  return "gbk";
}
