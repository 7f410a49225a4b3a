// The object container file of the Avro specification: a header, then blocks that each end in the header's sync marker.

import { SourceError } from "../../lib/errors.ts";
import { Pacer } from "../../lib/event-loop.ts";
import { DEFAULT_LIMITS } from "../../lib/limits.ts";
import { parseJson } from "../../lib/values/parse-json.ts";
import type { Value, ValueObject } from "../../lib/values/value.ts";
import { TooLargeError } from "../../lib/values/weight.ts";
import { ChunkReader } from "../../sources/chunk-reader.ts";
import { isSideFile } from "../../sources/markers.ts";
import type { Part, Reading } from "../../sources/source.ts";
import { refuseOthers } from "../compression/detect.ts";
import { couldStartWith, takeExactly } from "../compression/members.ts";
import { blame, Damage } from "../damage.ts";
import { type BlockCodec, blockCodec } from "./codecs.ts";
import { type Cursor, NEEDS_MORE } from "./cursor.ts";
import type { Decode } from "./logical-types.ts";
import { RecordReader } from "./records.ts";
import { decoderOf } from "./schema.ts";

const MAGIC = Buffer.from("Obj\x01");
const SYNC_BYTES = 16;
/** Up to this size, a block's sync marker is checked before any of its records is read. */
const CHECKED_BLOCK = 4 << 20;
const DEEPEST_SCHEMA = 1000;

interface Header {
  readonly decode: Decode;
  readonly codec: BlockCodec;
  readonly sync: Buffer;
}

/** An Avro file's records, in batches. Files that were joined are read in turn, each with its own schema. */
export async function* readAvro(part: Part, reading: Reading): AsyncGenerator<(ValueObject | Error)[]> {
  const input = new ChunkReader(part.chunks);
  const records = new RecordReader(reading);
  const pacer = new Pacer();
  try {
    await refuseOthers("avro", part, input);
    if (input.held.length === 0 || !couldStartWith(input.held, MAGIC)) {
      if (isSideFile(part.name ?? "")) return;
      const problem = 'the data is not an Avro container file: it does not start with "Obj".';
      throw new SourceError("not_avro", part.name, `${problem} Single Avro messages, as in Kafka, cannot be read.`);
    }
    let header = await readHeader(input, records);
    while (await input.fill(1)) {
      // As a block's count, the magic number's first byte would be negative.
      if (input.held[0] === MAGIC[0]) header = await readHeader(input, records);
      else {
        for await (const batch of readBlock(input, header, records)) {
          yield batch;
          await pacer.yieldToEventLoop();
        }
      }
      await pacer.yieldToEventLoop();
      reading.signal.throwIfAborted();
    }
  } catch (error) {
    throw blame(error, part.name, "Avro");
  } finally {
    await input.return();
  }
}

async function readHeader(input: ChunkReader, records: RecordReader): Promise<Header> {
  if (!(await takeExactly(input, MAGIC.length)).equals(MAGIC)) throw new Damage("corrupt", "a block's count is wrong");
  const { schema, codec } = await records.take(input, metadataOf);
  const sync = Buffer.from(await takeExactly(input, SYNC_BYTES));
  return { decode: decoderOf(parseSchema(schema)), codec: await blockCodec(codec || "null"), sync };
}

function metadataOf(cursor: Cursor): { schema: string; codec: string } {
  const metadata = { schema: "", codec: "" };
  for (let count = cursor.itemCount(); count > 0; count = cursor.itemCount()) {
    while (count-- > 0) {
      const [key, value] = [cursor.text(""), cursor.take(cursor.size())];
      if (key === "avro.schema") metadata.schema = value.toString();
      if (key === "avro.codec") metadata.codec = value.toString();
    }
  }
  return metadata;
}

function parseSchema(text: string): Value {
  try {
    // Python writes a default of NaN as it is.
    return parseJson(text, { depth: DEEPEST_SCHEMA, limits: DEFAULT_LIMITS, onNonFinite() {} });
  } catch (error) {
    if (error instanceof TooLargeError) throw new Damage("unsupported", "its schema is too large");
    throw new Damage("corrupt", "its schema is missing, or is not JSON");
  }
}

async function* readBlock(input: ChunkReader, { decode, codec, sync }: Header, records: RecordReader) {
  const [count, size] = await records.take(input, (cursor) => [cursor.size(), cursor.size()]);
  const end = input.taken + size;
  const checkSync = (marker: Buffer): void => {
    if (!marker.equals(sync)) throw new Damage("corrupt", "a block does not end in the file's sync marker");
  };
  if (size <= CHECKED_BLOCK && (await input.fill(size + SYNC_BYTES)))
    checkSync(input.held.subarray(size, size + SYNC_BYTES));
  const content = new ChunkReader(codec(new ChunkReader(input.stream(size)), size));
  try {
    yield* records.read(content, count, decode);
    if (await content.fill(1)) throw new Damage("corrupt", "a block holds more than its count of records");
  } catch (error) {
    const endsEarly = error === NEEDS_MORE || (error instanceof Damage && error.kind === "truncated");
    throw endsEarly && input.taken === end ? new Damage("corrupt", "a block ends within a record") : error;
  } finally {
    await content.return();
  }
  // Python's writers leave part of zlib's checksum after the deflate stream.
  await input.skip(end - input.taken);
  checkSync(await takeExactly(input, SYNC_BYTES));
}
