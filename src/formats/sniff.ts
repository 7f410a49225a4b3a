import { SourceError } from "../lib/errors.ts";
import type { Part } from "../sources/source.ts";

/** A format that is not text. */
export type BinaryFormat = keyof typeof REMEDIES;

/** The first bytes are too few to tell. */
export const UNDECIDED = "undecided";

/** A byte of a signature, or a test for one. */
type Expected = number | ((byte: number) => boolean);

const ANY = (byte: number) => byte >= 0x31;
const CONTROL = (byte: number) => byte < 0x20;
const ascii = (text: string) => [...Buffer.from(text, "latin1")];
/** The length of an encrypted page header, in four bytes. */
const SHORT_LENGTH: Expected[] = [(byte) => byte !== 0x0a && byte !== 0x0d, (byte) => byte < 9, 0, 0];

const ZIP_NAME_AT = 30;
const ZIP_NAME_LENGTH_AT = 26;
/** Office documents are zip archives, and one of these comes first in them. */
export const OFFICE_PART = /^(?:\[Content_Types\]\.xml|_rels\/\.rels|(?:docProps|xl)\/.+\.(?:xml|rels|bin))$/;

// Where a format's magic number is also plausible text ("BZh9", "PAR1"), the signature goes on into what must follow.
const SIGNATURES: readonly (readonly [BinaryFormat, readonly Expected[]])[] = [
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
  ["encrypted parquet", [...ascii("PAR1"), ...SHORT_LENGTH]],
  ["encrypted parquet", [...ascii("PARE"), ...SHORT_LENGTH]],
  ["encrypted parquet", [...ascii("PARE"), 0x15]],
  ["lz4", [0x04, 0x22, 0x4d, 0x18]],
  ["lz4", [0x02, 0x21, 0x4c, 0x18]],
  ["avro", [...ascii("Obj"), 0x01, CONTROL]],
  ["xls", [0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1, 0x1a, 0xe1]],
];

const REMEDIES = {
  gzip: 'is compressed with gzip. Add the step ["gunzip"] or ["decompress"]',
  bzip2: 'is compressed with bzip2. Add the step ["bunzip2"] or ["decompress"]',
  zstd: 'is compressed with zstd. Add the step ["decompress"]',
  zip: 'is a zip archive. Add the step ["decompress"]',
  xz: 'is compressed with xz, which no step reads. Pipe it through "xz -dc" first',
  parquet: 'is a Parquet file. Load it with the step ["parquet_load"] and no text steps',
  "encrypted parquet": "is an encrypted Parquet file, which no step reads. Write a copy without encryption first",
  lz4: 'is compressed with LZ4. Add the step ["decompress"]',
  tar: 'is a tar archive. Add the step ["decompress"]',
  avro: 'is an Avro file. Load it with the step ["avro_load"] and no text steps',
  xlsx: 'is an Excel workbook (xlsx) or another Office document. Load a workbook with the step ["xlsx_load"] and no text steps',
  xls: "is an Excel workbook (xls, or xlsx with a password) or another Office document, which no step reads. Save it as xlsx without a password, or as CSV",
};

/** The format that these first bytes announce. A whole line of text is never undecided. */
export function sniffFormat(head: Uint8Array): BinaryFormat | typeof UNDECIDED | undefined {
  let undecided = false;
  for (const [format, signature] of SIGNATURES) {
    const known = Math.min(head.length, signature.length);
    let at = 0;
    while (at < known && fits(head[at], signature[at])) at++;
    if (at === signature.length) return format === "zip" && head[2] === 0x03 ? sniffZip(head) : format;
    if (at === known) undecided = true;
  }
  return undecided ? UNDECIDED : undefined;
}

function fits(byte: number, expected: Expected): boolean {
  return typeof expected === "number" ? byte === expected : expected(byte);
}

function sniffZip(head: Uint8Array): BinaryFormat | typeof UNDECIDED {
  const nameEnd = ZIP_NAME_AT + head[ZIP_NAME_LENGTH_AT] + 256 * head[ZIP_NAME_LENGTH_AT + 1];
  if (head.length < ZIP_NAME_AT || head.length < nameEnd) return UNDECIDED;
  return OFFICE_PART.test(Buffer.from(head.subarray(ZIP_NAME_AT, nameEnd)).toString()) ? "xlsx" : "zip";
}

/** As `sniffFormat`, when no more bytes will come. A zip archive may be cut short within its first name. */
export function finalFormat(head: Uint8Array): BinaryFormat | undefined {
  const format = sniffFormat(head);
  if (format !== UNDECIDED) return format;
  return head[0] === 0x50 && head[2] === 0x03 && head.length >= 4 ? "zip" : undefined;
}

export const TAR_AS_TEXT = `the data ${REMEDIES.tar}. It is read as text, so each entry's header spoils a line.`;

/** The first release did not know these formats, and read them as text to their end. */
const ONCE_READ_AS_TEXT: readonly BinaryFormat[] = ["avro", "lz4", "xls", "encrypted parquet"];

class MissingStep extends SourceError {
  readonly #format: BinaryFormat;

  constructor(format: BinaryFormat, source: string | undefined, problem: string) {
    super("missing_step", source, problem);
    this.#format = format;
  }

  get wasOnceText(): boolean {
    return ONCE_READ_AS_TEXT.includes(this.#format);
  }
}

/**
 * Whether a part that cannot be read as text becomes one reject, and does not end the run. That is so wherever the
 * first release went on: in those formats, in an Office document that `decompress` met, and within tar or LZ4.
 */
export function isRejectedWhole(error: unknown, { holds, layers = [] }: Part): error is SourceError {
  if (error instanceof MissingStep && (holds || error.wasOnceText)) return true;
  const isUnreadable =
    error instanceof SourceError && /^(?:missing_step|source_unsupported|wrong_encoding|bad_header)$/.test(error.code);
  return isUnreadable && (layers.includes("tar") || layers.includes("lz4"));
}

/** The error for data that reached a step which cannot read it. `instead` names that step, if it must be replaced. */
export function missingStep(format: BinaryFormat, source: string | undefined, instead?: string): SourceError {
  const replacing =
    instead === undefined || REMEDIES[format].includes("no step reads") ? "" : `, in place of ["${instead}"]`;
  return new MissingStep(format, source, `the data ${REMEDIES[format]}${replacing}.`);
}
