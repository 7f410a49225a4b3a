import { EMPTY } from "../../sources/chunk-reader.ts";

/** Lines in one buffer, with a separator between them. A buffer for each would take many times their size. */
export class LineList {
  private buffer: Buffer = EMPTY;
  private readonly starts: number[] = [];
  size = 0;

  /** `separator` is one byte. */
  constructor(private readonly separator = "\n") {}

  get count(): number {
    return this.starts.length;
  }

  add(line: Buffer): void {
    if (this.count > 0) this.buffer[this.size++] = this.separator.charCodeAt(0);
    this.starts.push(this.size);
    this.write(line);
  }

  /** Lengthens the last line. A byte always stays free, for what ends it. */
  write(bytes: Buffer): void {
    const end = this.size + bytes.length;
    if (end >= this.buffer.length) {
      const larger = Buffer.allocUnsafe(end + this.size + 1);
      this.buffer.copy(larger, 0, 0, this.size);
      this.buffer = larger;
    }
    this.size += bytes.copy(this.buffer, this.size);
  }

  at(index: number): Buffer {
    return this.buffer.subarray(this.starts[index], index + 1 < this.count ? this.starts[index + 1] - 1 : this.size);
  }

  /** All the lines, and a line feed. */
  ended(): Buffer {
    this.buffer.write("\n", this.size);
    return this.buffer.subarray(0, this.size + 1);
  }
}
