import { read } from "node:fs";
import { crc32 } from "node:zlib";
import yauzl from "yauzl";
import { messageOf } from "../../lib/errors.ts";
import { Pacer } from "../../lib/event-loop.ts";
import { ChunkReader } from "../../sources/chunk-reader.ts";
import { isArchiveFiller } from "../../sources/markers.ts";
import { RandomAccess } from "../../sources/random-access.ts";
import type { Part, Reading } from "../../sources/source.ts";
import { blame, Damage } from "../damage.ts";
import { OFFICE_PART } from "../sniff.ts";
import { inflate } from "./inflate.ts";
import { takeExactly } from "./members.ts";
import { archiveEnd } from "./zip-end.ts";

const LOCAL_HEADER = 0x04034b50;
const DESCRIPTOR = 0x08074b50;
const IS_ENCRYPTED = 1;
const SIZES_FOLLOW = 8;
const ZIP64_FIELD = 1;
const METHODS = { stored: 0, deflate: 8, bzip2: 12, zstd: 93 };
const OFFICE_DOCUMENT = /^(?:xl\/workbook|word\/document|ppt\/presentation)\.(?:xml|bin)$/;

interface ZipEntry {
  name: string;
  flags: number;
  method: number;
  /** Where its data starts. */
  start: number;
  /** Unknown when the archive was streamed and has lost its directory. */
  expected?: { storedSize: number; size: number; checksum: number };
}

/** Unlike yauzl's own reader of files, it can be told where the archive ends. */
class FileReader extends yauzl.RandomAccessReader {
  constructor(private readonly fd: number) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null) => void,
  ): void {
    read(this.fd, buffer, offset, length, position, done);
  }
}

/** Each file of an archive, in the archive's order, named `archive.zip/entry`. An Office document may be given whole. */
export async function* zipEntries(
  part: Part,
  input: ChunkReader,
  reading: Reading,
  keepsDocuments: boolean,
): AsyncGenerator<Part> {
  const archive = await RandomAccess.open(part, input, reading);
  try {
    const end = await archiveEnd(archive);
    let isFirst = true;
    for await (const [entry, data] of await listEntries(archive, end)) {
      if (isArchiveFiller(entry.name)) continue;
      if (keepsDocuments && isFirst && OFFICE_PART.test(entry.name) && (await isOfficeDocument(archive, end))) {
        yield { name: part.name, fromText: false, chunks: archive.chunks(0), holds: "xlsx" };
        return;
      }
      isFirst = false;
      const name = part.name === undefined ? entry.name : `${part.name}/${entry.name}`;
      yield { name, fromText: false, chunks: readEntry(archive, entry, data, name) };
    }
    await checkTrailingBytes(archive, end, reading);
    archive.count(archive.size);
  } catch (error) {
    // yauzl reads the directory by itself, and takes a file that has changed for a corrupt one.
    archive.guard.checkUnchanged();
    throw blame(error, part.name, "zip");
  } finally {
    await archive.close();
  }
}

/** An archive's entries, for reading in any order. */
export interface ZipListing {
  /** What gives each one's content, by its name in lower case. */
  readonly entries: ReadonlyMap<string, () => AsyncIterable<Buffer>>;
  /** Set if the list broke off, as that of an archive which is cut short does. */
  readonly damage?: Damage;
}

export async function listZip(archive: RandomAccess): Promise<ZipListing> {
  const entries = new Map<string, () => AsyncIterable<Buffer>>();
  try {
    for await (const [entry] of await listEntries(archive, await archiveEnd(archive))) {
      const end = entry.expected && entry.start + entry.expected.storedSize;
      entries.set(entry.name.toLowerCase(), () =>
        contentOf(archive, entry, new ChunkReader(archive.chunks(entry.start, end))),
      );
    }
    return { entries };
  } catch (error) {
    if (error instanceof Damage) return { entries, damage: error };
    throw error;
  }
}

async function isOfficeDocument(archive: RandomAccess, end: number): Promise<boolean> {
  for await (const [{ name }] of await listEntries(archive, end)) if (OFFICE_DOCUMENT.test(name)) return true;
  return false;
}

/** Line ends and zeros are padding. A further archive holds records, so it must not pass with a mere warning. */
async function checkTrailingBytes(archive: RandomAccess, end: number, reading: Reading): Promise<void> {
  let at = end;
  for await (const chunk of archive.chunks(end)) {
    const padding = chunk.findIndex((byte) => byte !== 0 && byte !== 0x0a && byte !== 0x0d);
    at += padding < 0 ? chunk.length : padding;
    if (padding >= 0) break;
  }
  if (at === archive.size) return;
  const next = await archive.read(at, at + 4);
  if (next.length === 4 && next.readUInt32LE(0) === LOCAL_HEADER)
    throw new Damage(
      "unsupported",
      "a second archive follows the first, whose records were read. Keep them in separate files",
    );
  reading.warn("trailing_bytes", `${archive.size - end} bytes after the end of the zip data were ignored.`);
}

async function listEntries(archive: RandomAccess, end: number): Promise<AsyncIterable<[ZipEntry, ChunkReader]>> {
  // yauzl would refuse names such as "../x" if it decoded them; here they are only labels.
  const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
  return await yauzl.fromRandomAccessReaderPromise(new FileReader(archive.file.fd), end, options).then(
    (zip) => fromDirectory(archive, zip),
    () => fromLocalHeaders(archive),
  );
}

async function* fromDirectory(archive: RandomAccess, zip: yauzl.ZipFile): AsyncGenerator<[ZipEntry, ChunkReader]> {
  try {
    for await (const listed of zip.eachEntry()) {
      const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(listed, { minimal: true });
      const { generalPurposeBitFlag: flags, compressionMethod: method, compressedSize: storedSize } = listed;
      const name = yauzl.getFileNameLowLevel(flags, listed.fileNameRaw, listed.extraFields, false);
      const expected = { storedSize, size: listed.uncompressedSize, checksum: listed.crc32 };
      yield [{ name, flags, method, start, expected }, new ChunkReader(archive.chunks(start, start + storedSize))];
    }
  } catch (error) {
    throw new Damage("corrupt", messageOf(error));
  }
}

/** An archive that is cut short has no directory, but the entries before the cut can be found from the front. */
async function* fromLocalHeaders(archive: RandomAccess): AsyncGenerator<[ZipEntry, ChunkReader]> {
  const input = new ChunkReader(archive.chunks(0));
  while ((await input.fill(30)) && input.held.readUInt32LE(0) === LOCAL_HEADER) {
    const header = input.take(30);
    const [flags, method, storedSize] = [header.readUInt16LE(6), header.readUInt16LE(8), header.readUInt32LE(18)];
    const name = yauzl.getFileNameLowLevel(flags, await takeExactly(input, header.readUInt16LE(26)), [], false);
    const extra = await takeExactly(input, header.readUInt16LE(28));
    const zip64 = yauzl.parseExtraFields(extra).find((field) => field.id === ZIP64_FIELD)?.data;
    const entry: ZipEntry = { name, flags, method, start: input.taken };
    if (!(flags & SIZES_FOLLOW)) {
      const wide = (at: number) => (zip64 && zip64.length >= 16 ? Number(zip64.readBigUInt64LE(at)) : undefined);
      const size = wide(0) ?? header.readUInt32LE(22);
      entry.expected = { storedSize: wide(8) ?? storedSize, size, checksum: header.readUInt32LE(14) };
    } else if (method === METHODS.stored && !name.endsWith("/")) break;

    // The consumer may stop early, so the entry gets a reader of its own, and this one finds the end by itself.
    yield [entry, new ChunkReader(archive.chunks(entry.start))];
    if (entry.expected) await input.skip(entry.expected.storedSize);
    else {
      for await (const _ of await decompress(archive, entry, input));
      const hasSignature = (await takeExactly(input, 4)).readUInt32LE(0) === DESCRIPTOR;
      await input.skip((hasSignature ? 4 : 0) + (zip64 ? 16 : 8));
    }
  }
  throw new Damage("truncated");
}

async function* readEntry(archive: RandomAccess, entry: ZipEntry, data: ChunkReader, name: string) {
  try {
    yield* contentOf(archive, entry, data);
  } catch (error) {
    throw blame(error, name, "zip");
  }
}

async function* contentOf(archive: RandomAccess, entry: ZipEntry, data: ChunkReader): AsyncGenerator<Buffer> {
  const pacer = new Pacer();
  let checksum = 0;
  let size = 0;
  for await (const chunk of await decompress(archive, entry, data)) {
    checksum = crc32(chunk, checksum);
    size += chunk.length;
    yield chunk;
    await pacer.yieldToEventLoop();
  }
  const { expected } = entry;
  if (expected && entry.start + expected.storedSize > archive.size) throw new Damage("truncated");
  if (expected && (checksum !== expected.checksum || size !== expected.size)) {
    throw new Damage("corrupt", "its checksum does not match, so records already read may be wrong");
  }
}

async function decompress(archive: RandomAccess, entry: ZipEntry, data: ChunkReader): Promise<AsyncIterable<Buffer>> {
  if (entry.flags & IS_ENCRYPTED) throw new Damage("unsupported", "it is encrypted. Unzip it first");
  switch (entry.expected?.storedSize === 0 ? METHODS.stored : entry.method) {
    case METHODS.stored:
      return data.stream(entry.expected?.storedSize ?? 0);
    case METHODS.deflate:
      return inflate(data, () => archive.chunks(entry.start));
    case METHODS.bzip2:
      return (await import("./bzip2.ts")).bzip2.readMember(data);
    case METHODS.zstd:
      return (await import("./zstd.ts")).zstd.readMember(data);
    default:
      throw new Damage("unsupported", `it uses compression method ${entry.method}. Unzip it first`);
  }
}
