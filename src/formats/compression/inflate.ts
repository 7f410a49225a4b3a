import { finished } from "node:stream/promises";
import { createInflateRaw, type InflateRaw, inflateRawSync } from "node:zlib";
import { ChunkReader } from "../../sources/chunk-reader.ts";
import { Damage } from "../damage.ts";

const CHUNK_BYTES = 256 * 1024;
/** How much of a stream is kept for `salvage`. A file is read again instead. */
const KEPT_BYTES = 16 * 1024 * 1024;
const BUFFER_OVERHEAD = 128;

type Reread = () => AsyncIterable<Buffer>;

/** zlib refused the data. It accepted the first `goodInput` bytes. */
class InflateFailure extends Damage {
  constructor(
    detail: string,
    readonly goodInput: number,
  ) {
    super("corrupt", detail);
  }
}

/** Takes exactly one raw deflate stream. `reread` gives the same input again, from the same place. */
export async function* inflate(input: ChunkReader, reread?: Reread, chunkBytes = CHUNK_BYTES): AsyncGenerator<Buffer> {
  await input.fill(1);
  const small = inflateAtOnce(input);
  if (small) {
    if (small.length > 0) yield small;
    return;
  }
  const kept: Buffer[] = [];
  let room = KEPT_BYTES;
  const keep = (piece: Buffer) => {
    room -= piece.length + BUFFER_OVERHEAD;
    if (room >= 0) kept.push(piece);
    else kept.length = 0;
  };
  async function* replay() {
    yield* kept;
  }
  // What cannot be salvaged loses up to a chunk of output with the damage.
  const chunkSize = reread ? chunkBytes : CHUNK_BYTES;
  let delivered = 0;
  try {
    for await (const chunk of inflateInPieces(input, () => CHUNK_BYTES, reread ? undefined : keep, chunkSize)) {
      delivered += chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (error instanceof InflateFailure && room >= 0) yield* salvage(reread ?? replay, error.goodInput, delivered);
    throw error;
  }
}

/** Inflating a small, complete stream here costs less than handing it to the thread pool. */
function inflateAtOnce(input: ChunkReader): Buffer | undefined {
  try {
    const options = { info: true, maxOutputLength: CHUNK_BYTES };
    const result = inflateRawSync(input.held.subarray(0, CHUNK_BYTES), options);
    const { buffer, engine } = result as unknown as { buffer: Buffer; engine: InflateRaw };
    input.take(engine.bytesWritten);
    return buffer;
  } catch {
    return undefined;
  }
}

/** zlib works on the next output chunk in the thread pool while the consumer has this one, and no further ahead. */
async function* inflateInPieces(
  input: ChunkReader,
  pieceLength: (position: number) => number,
  onPiece?: (piece: Buffer) => void,
  chunkSize = CHUNK_BYTES,
): AsyncGenerator<Buffer> {
  const inflater = createInflateRaw({ chunkSize });
  let wake = () => {};
  inflater.on("readable", () => wake()).on("error", () => wake());
  try {
    for (let fed = 0; inflater.bytesWritten === fed; ) {
      if (!(await input.fill(1))) return await expectEnd(inflater);
      const piece = input.held.subarray(0, pieceLength(fed));
      onPiece?.(piece);
      let isBusy = true;
      inflater.write(piece, () => {
        isBusy = false;
        wake();
      });
      for (;;) {
        const chunk: Buffer | null = inflater.read();
        if (chunk) yield chunk;
        else if (inflater.errored) throw new InflateFailure(inflater.errored.message, inflater.bytesWritten);
        else if (!isBusy) break;
        else await new Promise<void>((resolve) => (wake = resolve));
      }
      // zlib leaves input over only once the stream has ended.
      input.take(inflater.bytesWritten - fed);
      fed += piece.length;
    }
  } finally {
    inflater.destroy();
  }
}

/** A zip entry's input stops where its stream does, so none is left over to show that. zlib must be asked. */
async function expectEnd(inflater: InflateRaw): Promise<void> {
  try {
    await finished(inflater.removeAllListeners("readable").end().resume());
  } catch {
    throw new Damage("truncated");
  }
}

/**
 * Node discards all output of the call in which zlib fails, including good records. So this inflates again, with
 * smaller pieces near the damage, and yields what was lost.
 */
async function* salvage(reread: Reread, goodInput: number, delivered: number): AsyncGenerator<Buffer> {
  for (const step of [512, 1]) {
    const input = new ChunkReader(reread());
    const pieceLength = (at: number) => (at < goodInput ? Math.min(CHUNK_BYTES, goodInput - at) : step);
    let made = 0;
    try {
      for await (const chunk of inflateInPieces(input, pieceLength)) {
        made += chunk.length;
        if (made <= delivered) continue;
        yield chunk.subarray(Math.max(0, chunk.length - (made - delivered)));
        delivered = made;
      }
      return;
    } catch (error) {
      if (!(error instanceof InflateFailure)) return;
      goodInput = error.goodInput;
    } finally {
      await input.return();
    }
  }
}
