import { DEFAULT_HELD_BYTES, type Limits } from "../../lib/limits.ts";
import { replaceEach } from "../../lib/values/replace-each.ts";
import { TextBuilder } from "../../lib/values/text-builder.ts";
import { Damage } from "../damage.ts";
import type { XmlHandler } from "./xml.ts";

/** Joins the runs of one text, without the phonetic guides that Japanese text carries. */
export class RichText implements XmlHandler {
  private runs = new TextBuilder();
  private size = 0;
  private isInText = false;
  private isInGuide = false;

  /** Text past `longest` is dropped, since its row will be rejected. */
  constructor(private readonly longest: number) {}

  open(name: string): void {
    if (name === "rPh") this.isInGuide = true;
    else if (name === "t" || name === "v") this.isInText = !this.isInGuide;
  }

  close(name: string): void {
    if (name === "rPh") this.isInGuide = false;
    this.isInText = false;
  }

  text(text: string): void {
    if (!this.isInText || this.size > this.longest) return;
    this.runs.add(text);
    this.size += Buffer.byteLength(text);
  }

  /** A character that XML cannot hold is written as `_x000D_`. */
  take(): string {
    const [joined, size] = [this.runs.finish(), this.size];
    this.runs = new TextBuilder();
    this.size = 0;
    if (!joined.includes("_x") || size > this.longest) return joined;
    return replaceEach(joined, /_x([0-9A-Fa-f]{4})_/g, (_, code = "") =>
      String.fromCharCode(Number.parseInt(code, 16)),
    );
  }
}

/** The workbook's table of texts, to which any cell may refer. It is held as UTF-8, outside the heap. */
export class SharedStrings implements XmlHandler {
  private bytes = Buffer.allocUnsafeSlow(1 << 16);
  private ends = new Uint32Array(1 << 10);
  private count = 0;
  private readonly current: RichText;
  private readonly mostBytes: number;

  constructor({ recordBytes, heldBytes = DEFAULT_HELD_BYTES }: Readonly<Limits>) {
    this.current = new RichText(recordBytes);
    this.mostBytes = Math.min(heldBytes, 2 ** 31 - 1);
  }

  open(name: string): void {
    this.current.open(name);
  }

  text(text: string): void {
    this.current.text(text);
  }

  close(name: string): void {
    this.current.close(name);
    if (name === "si") this.add(this.current.take());
  }

  /** In bytes, or NaN if there is no such text. */
  sizeOf(index: number): number {
    return index < this.count ? this.ends[index + 1] - this.ends[index] : Number.NaN;
  }

  get(index: number): string {
    return this.bytes.toString("utf8", this.ends[index], this.ends[index + 1]);
  }

  private add(text: string): void {
    const start = this.ends[this.count++];
    const end = start + Buffer.byteLength(text);
    if (end + this.ends.BYTES_PER_ELEMENT * this.count > this.mostBytes)
      throw new Damage("unsupported", `its texts take more than ${this.mostBytes} bytes. Raise limits.heldBytes`);
    if (end > this.bytes.length) {
      const bytes = Buffer.allocUnsafeSlow(Math.min(2 * end, this.mostBytes));
      this.bytes.copy(bytes, 0, 0, start);
      this.bytes = bytes;
    }
    if (this.count === this.ends.length) {
      const ends = new Uint32Array(2 * this.count);
      ends.set(this.ends);
      this.ends = ends;
    }
    this.bytes.write(text, start);
    this.ends[this.count] = end;
  }
}
