// A tar file has no signature at its start: it opens with the name of its first entry, which is text.
import { ChunkReader, EMPTY } from "../sources/chunk-reader.ts";
import { missingStep } from "./sniff.ts";

export const BLOCK = 512;
const NAME_END = 100;
const MODE_END = 108;
const CHECKSUM_AT = 148;
const CHECKSUM_END = 156;
const MAGIC_AT = 257;

/**
 * `name`: so far the bytes could be an entry's name. `header`: such a name followed by NULs, but not yet a whole block.
 */
type Verdict = "tar" | "other" | "name" | "header";

/**
 * Whether `input` is a tar file. It takes nothing from it, and waits at most for the first record: a line, or the
 * first value of JSON that has no line ends.
 */
export async function startsTar(input: ChunkReader): Promise<boolean> {
  const isUndecided = (head: Buffer): boolean => {
    const verdict = judge(head);
    return verdict === "header" || (verdict === "name" && !/[[{].*[,}]/s.test(head.toString("latin1")));
  };
  return judge(await input.peek(isUndecided)) === "tar";
}

export async function refuseTar(input: ChunkReader, source: string | undefined): Promise<void> {
  if (await startsTar(input)) throw missingStep("tar", source);
}

/**
 * Passes chunks through, and calls `onTar` if they are a tar file. A live stream is never held up: a possible entry
 * name passes at once. It waits for more only once a NUL follows.
 */
export class TarGuard implements AsyncIterableIterator<Buffer> {
  private readonly input: ChunkReader;
  /** What has gone through, while the verdict is open. */
  private passed: Buffer | undefined = EMPTY;

  constructor(
    chunks: AsyncIterable<Buffer>,
    private readonly onTar: () => void,
  ) {
    this.input = new ChunkReader(chunks);
  }

  next(): Promise<IteratorResult<Buffer>> {
    return this.passed ? this.inspect(this.passed) : this.input.next();
  }

  return(): Promise<IteratorResult<Buffer>> {
    return this.input.return();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private async inspect(passed: Buffer): Promise<IteratorResult<Buffer>> {
    const withPassed = (held: Buffer): Buffer =>
      passed.length === 0 ? held : Buffer.concat([passed, held.subarray(0, BLOCK)]);
    const head = withPassed(await this.input.peek((held) => judge(withPassed(held)) === "header"));
    const verdict = judge(head);
    if (verdict === "tar") this.onTar();
    this.passed = verdict === "name" ? head : undefined;
    return await this.input.next();
  }
}

function judge(head: Buffer): Verdict {
  // Most text is told by the first byte of the mode.
  if (head[NAME_END] > 0x37) return "other";
  const start = head.toString("latin1", 0, MODE_END);
  if (!/^[^\0\r\n]+\0*$/.test(start.slice(0, NAME_END)) || /[^0-7 \0]/.test(start.slice(NAME_END))) return "other";
  if (!start.includes("\0")) return start.length < MODE_END ? "name" : "other";
  if (head.toString("latin1", MAGIC_AT, MAGIC_AT + 5) === "ustar") return "tar";
  if (head.length < BLOCK) return "header";
  return hasChecksum(head) ? "tar" : "other";
}

/** The oldest tar format has no magic number. The checksum counts its own field as spaces, and old writers summed signed bytes. */
export function hasChecksum(head: Buffer): boolean {
  const block = Buffer.from(head.subarray(0, BLOCK)).fill(" ", CHECKSUM_AT, CHECKSUM_END);
  const stored = Number.parseInt(head.toString("latin1", CHECKSUM_AT, CHECKSUM_END), 8);
  return [block, new Int8Array(block)].some((bytes) => [...bytes].reduce((sum, byte) => sum + byte) === stored);
}
