import { SourceError } from "../errors.ts";

/** A format that is not text. */
export type BinaryFormat = "gzip" | "bzip2" | "zstd" | "zip" | "xz" | "parquet";

/** The first bytes are too few to tell. */
export const UNDECIDED = "undecided";

/** Stands for any byte in a signature. */
const ANY = -1;

// Where a format's magic number is also plausible text ("BZh9", "PAR1"), the signature goes on into what must follow.
const SIGNATURES: readonly (readonly [BinaryFormat, readonly number[]])[] = [
  ["gzip", [0x1f, 0x8b]],
  ["bzip2", [0x42, 0x5a, 0x68, ANY, 0x31, 0x41, 0x59, 0x26, 0x53, 0x59]],
  ["bzip2", [0x42, 0x5a, 0x68, ANY, 0x17, 0x72, 0x45, 0x38, 0x50, 0x90]],
  ["zstd", [0x28, 0xb5, 0x2f, 0xfd]],
  ["zstd", [ANY, 0x2a, 0x4d, 0x18]],
  ["zip", [0x50, 0x4b, 0x03, 0x04]],
  ["zip", [0x50, 0x4b, 0x05, 0x06]],
  ["zip", [0x50, 0x4b, 0x07, 0x08]],
  ["xz", [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00]],
  ["parquet", [0x50, 0x41, 0x52, 0x31, 0x15]],
];

const REMEDIES: Record<BinaryFormat, string> = {
  gzip: 'is compressed with gzip. Add the step ["gunzip"] or ["decompress"]',
  bzip2: 'is compressed with bzip2. Add the step ["bunzip2"] or ["decompress"]',
  zstd: 'is compressed with zstd. Add the step ["decompress"]',
  zip: 'is a zip archive. Add the step ["decompress"]',
  xz: 'is compressed with xz, which no step reads. Pipe it through "xz -dc" first',
  parquet: 'is a Parquet file. Load it with the step ["parquet_load"] and no text steps',
};

/** The format that these first bytes announce. A whole line of text is never undecided. */
export function sniffFormat(head: Uint8Array): BinaryFormat | typeof UNDECIDED | undefined {
  let undecided = false;
  for (const [format, signature] of SIGNATURES) {
    const known = Math.min(head.length, signature.length);
    let at = 0;
    while (at < known && (signature[at] === ANY ? head[at] >= 0x31 : head[at] === signature[at])) at++;
    if (at === signature.length) return format;
    if (at === known) undecided = true;
  }
  return undecided ? UNDECIDED : undefined;
}

/** For data that reached a step which cannot read it. `instead` names that step, when it has to go. */
export function missingStep(format: BinaryFormat, source: string | undefined, instead?: string): SourceError {
  const replacing = instead === undefined ? "" : `, in place of ["${instead}"]`;
  return new SourceError("missing_step", source, `the data ${REMEDIES[format]}${replacing}.`);
}
