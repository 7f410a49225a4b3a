import { Damage } from "../damage.ts";
import { RichText } from "./strings.ts";
import type { Workbook } from "./workbook.ts";
import type { Attributes, XmlHandler } from "./xml.ts";

/** A cell as the sheet has it. */
export interface Cell {
  /** From 0. */
  readonly column: number;
  readonly type: string;
  readonly style: number;
  /** Empty for a formula whose result was not saved. */
  readonly text: string;
  readonly hasFormula: boolean;
}

export interface SheetRow {
  readonly line: number;
  /** Those that hold something, from left to right. If the row is past `recordBytes`, only the first of them. */
  readonly cells: readonly Cell[];
  /** Of its values. */
  readonly bytes: number;
}

const MOST_COLUMNS = 16_384;
const CODE_OF_A = 65;
/** Each lies within the one before. A cell that lay anywhere else would be lost. */
const NESTING = ["sheetData", "row", "c"];

/** The rows that have cells, some at a time. */
export async function* rowsOf(book: Workbook, path: string): AsyncGenerator<SheetRow[]> {
  const handler = new SheetHandler(book);
  for await (const _ of book.parse(path, handler)) if (handler.rows.length > 0) yield handler.rows.splice(0);
}

/** A row or a cell may leave out its place, and then follows the one before it. */
class SheetHandler implements XmlHandler {
  readonly rows: SheetRow[] = [];
  private readonly value: RichText;
  private readonly mostBytes: number;
  /** How many of `NESTING` are open. */
  private level = 0;
  private line = 0;
  private cells: Cell[] = [];
  private bytes = 0;
  private column = -1;
  private cell: Attributes = {};
  private hasFormula = false;
  private hasValue = false;

  constructor(private readonly book: Workbook) {
    this.mostBytes = book.reading.limits.recordBytes;
    this.value = new RichText(this.mostBytes);
  }

  open(name: string, attributes: Attributes): void {
    if (this.level === 0 && name !== "sheetData") return;
    const level = NESTING.indexOf(name);
    if (level >= 0 && level !== this.level++)
      throw new Damage("corrupt", `a <${name}> after row ${this.line} is out of place`);
    if (name === "c") this.openCell(attributes);
    else if (name === "f") this.hasFormula = true;
    else if (name === "row") this.openRow(attributes);
    // Some writers give an inline text as a value too.
    else if (name === "is") this.value.take();
    else {
      this.hasValue ||= name === "v";
      this.value.open(name);
    }
  }

  text(text: string): void {
    this.value.text(text);
  }

  close(name: string): void {
    if (this.level === 0) return;
    if (name === NESTING[this.level - 1]) this.level--;
    if (name === "c") this.closeCell();
    else if (name === "row") this.closeRow();
    else this.value.close(name);
  }

  private openRow({ r }: Attributes): void {
    this.line = r === undefined ? this.line + 1 : Number(r);
    if (!(this.line > 0 && (this.line | 0) === this.line)) throw new Damage("corrupt", "a row's number is wrong");
  }

  private closeRow(): void {
    const { line, cells, bytes } = this;
    if (cells.length > 0) this.rows.push({ line, cells, bytes });
    this.cells = [];
    this.bytes = 0;
    this.column = -1;
  }

  private openCell(attributes: Attributes): void {
    const column = attributes.r === undefined ? this.column + 1 : columnOf(attributes.r);
    if (column <= this.column || column >= MOST_COLUMNS)
      throw new Damage("corrupt", `a cell of row ${this.line} is out of place`);
    this.column = column;
    this.cell = attributes;
    this.hasFormula = this.hasValue = false;
  }

  private closeCell(): void {
    const { t: type = "n", s: style = "0" } = this.cell;
    const text = this.value.take();
    const bytes = type === "s" && text !== "" ? this.book.strings.sizeOf(Number(text)) : Buffer.byteLength(text);
    if (Number.isNaN(bytes)) throw new Damage("corrupt", `a cell of row ${this.line} refers to a text that is missing`);
    // Only its style tells a date from a number.
    if (this.book.lacksStyles && type === "n" && style !== "0" && text !== "")
      throw new Damage("corrupt", `a cell of row ${this.line} refers to a style that is missing`);
    const lacksResult = this.hasFormula && text === "" && !(type === "str" && this.hasValue);
    if ((bytes === 0 && !lacksResult) || this.bytes > this.mostBytes) return;
    this.bytes += bytes;
    this.cells.push({ column: this.column, type, style: Number(style), text, hasFormula: this.hasFormula });
  }
}

/** `B7` gives 1. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= CODE_OF_A; at++)
    column = 26 * column + (reference.charCodeAt(at) & 0x1f);
  return column - 1;
}

/** 1 gives `B`. */
export function columnLetters(column: number): string {
  const before = column < 26 ? "" : columnLetters(Math.floor(column / 26) - 1);
  return before + String.fromCharCode(CODE_OF_A + (column % 26));
}
