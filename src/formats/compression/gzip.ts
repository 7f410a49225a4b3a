import { createReadStream } from "node:fs";
import { crc32 } from "node:zlib";
import type { ChunkReader } from "../../sources/chunk-reader.ts";
import { Damage } from "../damage.ts";
import { inflate } from "./inflate.ts";
import { type Codec, takeExactly } from "./members.ts";

const HAS_HEADER_CRC = 2;
const HAS_EXTRA = 4;
const HAS_NAME = 8;
const HAS_COMMENT = 16;
const RESERVED = 0xe0;

/** RFC 1952. Node's own gunzip drops its last output on a bad checksum, and fails or stays silent on trailing bytes. */
export const gzip: Codec = {
  name: "gzip",
  magicLength: 2,
  startsMember: (head) => head[0] === 0x1f && (head.length < 2 || head[1] === 0x8b),

  async *readMember(input, path, chunkBytes) {
    await skipHeader(input);
    const start = input.taken;
    let checksum = 0;
    let size = 0;
    for await (const chunk of inflate(input, path ? () => createReadStream(path, { start }) : undefined, chunkBytes)) {
      checksum = crc32(chunk, checksum);
      size += chunk.length;
      yield chunk;
    }
    const trailer = await takeExactly(input, 8);
    if (trailer.readUInt32LE(0) !== checksum || trailer.readUInt32LE(4) !== size >>> 0) {
      throw new Damage("corrupt", "its checksum does not match, so records already read may be wrong");
    }
  },
};

async function skipHeader(input: ChunkReader): Promise<void> {
  const [, , method, flags] = await takeExactly(input, 10);
  if (method !== 8 || flags & RESERVED) throw new Damage("corrupt", "a bad header");
  if (flags & HAS_EXTRA) await takeExactly(input, (await takeExactly(input, 2)).readUInt16LE(0));
  if (flags & HAS_NAME) await skipString(input);
  if (flags & HAS_COMMENT) await skipString(input);
  if (flags & HAS_HEADER_CRC) await takeExactly(input, 2);
}

async function skipString(input: ChunkReader): Promise<void> {
  for (let end = -1; end < 0; ) {
    if (!(await input.fill(1))) throw new Damage("truncated");
    end = input.held.indexOf(0);
    input.take(end < 0 ? input.held.length : end + 1);
  }
}
