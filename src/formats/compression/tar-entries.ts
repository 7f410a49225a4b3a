// The ustar and pax formats of POSIX, GNU's long names and sizes, and the oldest format, which has no magic number.
import { Pacer } from "../../lib/event-loop.ts";
import type { ChunkReader } from "../../sources/chunk-reader.ts";
import { isArchiveFiller } from "../../sources/markers.ts";
import type { Part, Reading } from "../../sources/source.ts";
import { blame, Damage } from "../damage.ts";
import { BLOCK, hasChecksum, startsTar } from "../tar.ts";
import { skipPadding, takeExactly } from "./members.ts";

const LARGEST_EXTENSION = 8 << 20;
const APPLE_DOUBLE = { name: /(?:^|\/)\._[^/]*$/, magic: Buffer.of(0, 5, 0x16, 7) };

// Sets of type flags.
const LINKS = "12";
/** Links, devices, folders and pipes. No data follows them, whatever size they state. */
const WITHOUT_DATA = "123456";
/** Global pax headers; GNU's link targets, folder listings and volume labels; and Solaris's access lists. */
const METADATA = "gKDVA";
const PAX_HEADERS = "xX";
const LONG_NAME = "L";
const SPARSE = "S";
const CONTINUED = "M";

interface Entry {
  readonly name: string;
  readonly type: string;
  readonly size: number;
}

/** Each file of an archive as it streams by, named `archive.tar/entry`. Archives that were joined are read as one. */
export async function* tarEntries(part: Part, input: ChunkReader, reading: Reading): AsyncGenerator<Part> {
  const pacer = new Pacer();
  try {
    do {
      for (let entry = await nextEntry(input); entry; entry = await nextEntry(input)) {
        const end = input.taken + padded(entry.size);
        if (await isData(entry, input, reading)) {
          const name = part.name === undefined ? entry.name : `${part.name}/${entry.name}`;
          yield { name, fromText: false, chunks: readEntry(input, entry, name) };
        }
        await input.skip(end - input.taken);
        if (input.taken < end) throw new Damage("truncated");
        await pacer.yieldToEventLoop();
        reading.signal.throwIfAborted();
      }
      await skipPadding(input);
    } while (await startsTar(input));
    // Reading to the end also has the compression around the archive verify its checksum.
    const left = await input.skip(Number.POSITIVE_INFINITY);
    if (left > 0) reading.warn("trailing_bytes", `${left} bytes after the end of the tar data were ignored.`);
  } catch (error) {
    throw blame(error, part.name, "tar");
  }
}

async function* readEntry(input: ChunkReader, { size, type }: Entry, name: string): AsyncGenerator<Buffer> {
  if (type === SPARSE || type === CONTINUED) {
    const what = type === SPARSE ? "is stored as a sparse file" : "is continued from another volume";
    throw blame(new Damage("unsupported", `the entry ${what}. Unpack the archive with "tar -xf" first`), name, "tar");
  }
  const end = input.taken + size;
  yield* input.stream(size);
  if (input.taken < end) throw blame(new Damage("truncated"), name, "tar");
}

async function isData({ name, type, size }: Entry, input: ChunkReader, reading: Reading): Promise<boolean> {
  if (isArchiveFiller(name)) return false;
  if (LINKS.includes(type)) reading.warn("link_skipped", `"${name}" is a link to another file, and was skipped.`);
  if (WITHOUT_DATA.includes(type)) return false;
  const { magic } = APPLE_DOUBLE;
  if (size < magic.length || !APPLE_DOUBLE.name.test(name)) return true;
  await input.fill(magic.length);
  return !magic.equals(input.held.subarray(0, magic.length));
}

/** Takes an entry's header, and those before it that extend it. Gives nothing at the block of zeros that ends the archive. */
async function nextEntry(input: ChunkReader): Promise<Entry | undefined> {
  const extended: { name?: string; size?: number; type?: string } = {};
  for (;;) {
    const header = await takeExactly(input, BLOCK);
    if (isZeros(header)) {
      // The end is two such blocks. One that has more data after it is a header that was wiped out.
      await input.fill(BLOCK);
      if (isZeros(input.held.subarray(0, BLOCK)) || (await startsTar(input))) return undefined;
    }
    if (!hasChecksum(header)) throw new Damage("corrupt", "a header fails its checksum");
    const type = header.toString("latin1", 156, 157);
    const size = WITHOUT_DATA.includes(type) ? 0 : sizeOf(header.subarray(124, 136));
    if (METADATA.includes(type)) await input.skip(padded(size));
    else if (type === LONG_NAME) extended.name = textOf(await takeExtension(input, size));
    else if (PAX_HEADERS.includes(type)) {
      const fields = paxFields(await takeExtension(input, size));
      extended.name = fields.get("GNU.sparse.name") || fields.get("path") || extended.name;
      if (fields.get("size")) extended.size = checkedSize(fields.get("size"), /^\d+$/, 10);
      if ([...fields.keys()].some((key) => key.startsWith("GNU.sparse."))) extended.type = SPARSE;
    } else {
      // GNU's list of a sparse file's holes may go on in further blocks, which its size does not count.
      for (let more = type === SPARSE && header[482]; more; ) more = (await takeExactly(input, BLOCK))[504];
      const name = (extended.name ?? nameOf(header)).replace(/^(?:\.?\/)+(?=.)/, "");
      return { name, type: extended.type ?? type, size: extended.size ?? size };
    }
  }
}

async function takeExtension(input: ChunkReader, size: number): Promise<Buffer> {
  if (size > LARGEST_EXTENSION) throw new Damage("unsupported", "an entry's extended header is larger than 8 MiB");
  return (await takeExactly(input, padded(size))).subarray(0, size);
}

/** Each record is `LENGTH KEY=VALUE\n`, where the length counts all of it. */
function paxFields(records: Buffer): Map<string, string> {
  const fields = new Map<string, string>();
  for (let at = 0; at < records.length && records[at] !== 0; ) {
    const space = records.indexOf(" ", at);
    const equals = records.indexOf("=", space);
    const end = at + Number(records.toString("latin1", at, space));
    if (!(at < space && space < equals && equals < end) || records[end - 1] !== 0x0a)
      throw new Damage("corrupt", "a bad extended header");
    fields.set(records.toString("utf8", space + 1, equals), records.toString("utf8", equals + 1, end - 1));
    at = end;
  }
  return fields;
}

/** Only in ustar does a prefix hold the folder. GNU's format has times there. */
function nameOf(header: Buffer): string {
  const prefix = header.toString("latin1", 257, 263) === "ustar\0" ? textOf(header.subarray(345, 500)) : "";
  return `${prefix && `${prefix}/`}${textOf(header.subarray(0, 100))}`;
}

/** Octal digits; or, from 8 GiB on, a marker and a big-endian number. */
function sizeOf(field: Buffer): number {
  if (field[0] === 0x80) return checkedSize(field.toString("hex", 1), /./, 16);
  return checkedSize(textOf(field).trim() || "0", /^[0-7]+$/, 8);
}

function checkedSize(digits = "", form: RegExp, base: number): number {
  const size = Number.parseInt(digits, base);
  if (!form.test(digits) || !Number.isSafeInteger(size)) throw new Damage("corrupt", "an entry's size is not a number");
  return size;
}

function textOf(field: Buffer): string {
  const end = field.indexOf(0);
  return field.toString("utf8", 0, end < 0 ? field.length : end);
}

const padded = (size: number) => Math.ceil(size / BLOCK) * BLOCK;
const isZeros = (bytes: Buffer) => bytes.every((byte) => byte === 0);
