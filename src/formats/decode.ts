import { SourceError } from "../lib/errors.ts";
import { ChunkReader, EMPTY } from "../sources/chunk-reader.ts";
import type { DecodedPart, Part, Reading } from "../sources/source.ts";
import { type EncodingMark, guessOtherThanUtf8, sniffEncoding, spelled } from "./encodings/guess.ts";
import { codecName } from "./encodings/names.ts";
import { restore, type Transcoder } from "./encodings/transcoder.ts";
import { repairingUtf8, wideTranscoder } from "./encodings/unicode.ts";
import { skipNuls, warnOfNuls } from "./filler.ts";
import { finalFormat, missingStep, sniffFormat, TAR_AS_TEXT, UNDECIDED } from "./sniff.ts";
import { TarGuard } from "./tar.ts";

export interface DecodeOptions {
  /** A Python codec name. Without one a BOM decides, and without that it is UTF-8. */
  encoding?: string;
  errors?: "strict" | "replace";
}

/** The part as UTF-8 without a BOM. UTF-8 input passes through untouched: the engine validates it record by record. */
export function decodePart(part: Part, options: DecodeOptions, reading: Reading): DecodedPart {
  const chunks = new Decoding(part, options, reading);
  const explain = (record: Buffer) => explainInvalid(record, chunks.codec, chunks.transcoder);
  return { name: part.name, fromText: part.fromText, chunks, explainInvalid: explain, codec: () => chunks.codec };
}

/** For a record that is not valid UTF-8 after decoding: why, and its bytes as the source had them. */
export function explainInvalid(
  record: Buffer,
  codec: string,
  transcoder: Transcoder | undefined,
): { message: string; raw: Buffer } {
  const keep = 'or set "errors": "replace" to keep the record with U+FFFD in place of the bad bytes.';
  if (!transcoder) {
    const likely = guessOtherThanUtf8(record);
    const fix = `It looks like ${likely}: use ["decode", {"encoding": "${likely}"}]`;
    return { message: `the record is not valid UTF-8. ${fix}, ${keep}`, raw: Buffer.from(record) };
  }
  const { raw, badByte = 0 } = restore(record, transcoder);
  const found = `the record is not valid ${spelled(codec)} (byte 0x${badByte.toString(16).padStart(2, "0")}).`;
  const likely = codec.startsWith("utf") ? undefined : likelyInstead(raw, codec);
  const fix = likely ? `It looks like ${likely}: set "encoding" to that` : 'Check the "encoding" of decode';
  return { message: `${found} ${fix}, ${keep}`, raw };
}

/** Not a generator, so that once the first bytes are judged a UTF-8 chunk costs no promise of ours. */
class Decoding implements AsyncIterableIterator<Buffer> {
  private readonly input: ChunkReader;
  private output: AsyncIterator<Buffer> | undefined;
  codec = "utf_8";
  transcoder: Transcoder | undefined;

  constructor(
    private readonly part: Part,
    private readonly options: DecodeOptions,
    private readonly reading: Reading,
  ) {
    this.input = new ChunkReader(new TarGuard(part.chunks, () => reading.warn("missing_step", TAR_AS_TEXT)));
  }

  next(): Promise<IteratorResult<Buffer>> {
    return this.output ? this.output.next() : this.start();
  }

  return(): Promise<IteratorResult<Buffer>> {
    return this.input.return();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private async start(): Promise<IteratorResult<Buffer>> {
    try {
      if (await skipHole(this.input, this.options.encoding)) warnOfNuls(this.reading)(1);
      this.codec = this.chooseCodec(await this.input.peek(isUndecided));
      const replace = this.options.errors === "replace";
      if (this.codec !== "utf_8" || replace) this.transcoder = await transcoderFor(this.codec, replace);
    } catch (error) {
      await this.input.return();
      throw error;
    }
    this.output = this.transcoder ? transcode(this.input, this.transcoder) : this.input;
    return await this.output.next();
  }

  /** Also drops the BOM. */
  private chooseCodec(head: Buffer): string {
    const { name, fromText } = this.part;
    const mark = sniffEncoding(head, true);
    if (mark) this.input.take(mark.bomLength);
    if (fromText) return "utf_8";
    const format = this.part.holds ?? finalFormat(head);
    if (format !== undefined) throw missingStep(format, name);

    const { encoding } = this.options;
    if (encoding === undefined && (!mark || mark.bomLength > 0)) return mark?.codec ?? "utf_8";
    const wanted = codecName(encoding ?? "utf_8");
    if (wanted === undefined) throw new SourceError("wrong_encoding", name, `unknown encoding "${encoding}".`);
    if (mark?.codec.startsWith(wanted)) return mark.codec;
    const isWide = /^utf_(?:16|32)/.test(wanted);
    // Zero bytes do not rule out the configured UTF-16 or UTF-32: U+4E00 holds one too.
    if (!mark || (isWide && mark.bomLength === 0)) return isWide && !wanted.endsWith("e") ? `${wanted}_le` : wanted;
    if (mark.codec !== "utf_8" || isWide) throw wrongEncoding(name, mark, wanted);
    const message = `the data starts with a UTF-8 BOM but is read as ${wanted}. If it is UTF-8, remove "encoding".`;
    this.reading.warn("bom_mismatch", message);
    return wanted;
  }
}

/**
 * Skips leading NULs, and returns whether there were any. UTF-16 and UTF-32 characters hold zero bytes too, so it stops
 * at a character boundary.
 */
export async function skipHole(input: ChunkReader, encoding?: string): Promise<boolean> {
  if (!(await input.fill(1)) || input.held[0] !== 0) return false;
  const codec = codecName(encoding ?? "utf_8") ?? "";
  await skipNuls(input, 4);
  for (const width of codec.startsWith("utf_32") ? [] : codec.startsWith("utf_16") ? [2] : [2, 1]) {
    const head = await input.peek((bytes) => bytes[0] === 0 && sniffEncoding(bytes, false) === UNDECIDED);
    if (!sniffEncoding(head, true)) await skipNuls(input, width);
  }
  return input.taken > 0;
}

function isUndecided(head: Buffer): boolean {
  return sniffFormat(head) === UNDECIDED || sniffEncoding(head, false) === UNDECIDED;
}

function wrongEncoding(source: string | undefined, mark: EncodingMark, wanted: string): SourceError {
  const found = spelled(mark.codec);
  const evidence = mark.bomLength > 0 ? `starts with the BOM of ${found}` : `looks like ${found} without a BOM`;
  const problem = `the data ${evidence}, but is read as ${spelled(wanted)}. Use ["decode", {"encoding": "${found}"}].`;
  return new SourceError("wrong_encoding", source, problem);
}

function likelyInstead(raw: Buffer, codec: string): string | undefined {
  const likely = Buffer.from(raw.toString()).equals(raw) ? "utf-8" : guessOtherThanUtf8(raw);
  return likely === codec ? undefined : likely;
}

export async function transcoderFor(codec: string, replace: boolean): Promise<Transcoder> {
  if (codec === "utf_8") return repairingUtf8;
  if (codec.startsWith("utf")) return wideTranscoder(codec.includes("16") ? 2 : 4, codec.endsWith("le"), replace);
  return (await import("./encodings/legacy.ts")).legacyTranscoder(codec, replace);
}

async function* transcode(chunks: AsyncIterable<Buffer>, transcoder: Transcoder): AsyncGenerator<Buffer> {
  let rest = EMPTY;
  for await (const chunk of chunks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const { utf8, used } = transcoder.convert(bytes, false);
    rest = bytes.subarray(used);
    if (utf8.length > 0) yield utf8;
  }
  if (rest.length > 0) yield transcoder.convert(rest, true).utf8;
}
