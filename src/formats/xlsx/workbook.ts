// A workbook is a zip archive of XML parts, which find each other through lists of relationships (ECMA-376).

import { posix } from "node:path";
import { copyOf } from "../../lib/copy-text.ts";
import { SourceError } from "../../lib/errors.ts";
import type { RandomAccess } from "../../sources/random-access.ts";
import type { Reading } from "../../sources/source.ts";
import { listZip, type ZipListing } from "../compression/zip.ts";
import { Damage } from "../damage.ts";
import { builtInFormat, formatOfCode, type NumberFormat } from "./number-formats.ts";
import { SharedStrings } from "./strings.ts";
import { type Attributes, isTrue, localName, parseXml, type XmlHandler } from "./xml.ts";

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  readonly path: string;
}

interface Relationship {
  readonly id: string | undefined;
  /** The last word of its type, which is the same in the strict and the transitional format. */
  readonly type: string;
  readonly path: string;
}

/** Excel allows 65,490 cell formats, and far fewer of anything else that is listed. */
const LONGEST_LIST = 1 << 17;
const LONGEST_NAME = 512;

export class Workbook {
  readonly sheets: Sheet[] = [];
  /** By the index of a cell's style. */
  readonly formats: NumberFormat[] = [];
  readonly strings: SharedStrings;
  isFrom1904 = false;
  /** The workbook lists a part of styles that is not there. */
  lacksStyles = false;
  /** The writer left it to the spreadsheet to work out the formulas. */
  needsRecalculation = false;

  private constructor(
    readonly zip: ZipListing,
    readonly reading: Reading,
  ) {
    this.strings = new SharedStrings(reading.limits);
  }

  /** Reads all but the sheets' cells. */
  static async open(archive: RandomAccess, source: string | undefined, reading: Reading): Promise<Workbook> {
    const book = new Workbook(await listZip(archive), reading);
    const roots = book.zip.entries.has("_rels/.rels") ? await book.relationshipsOf("") : [];
    const path = roots.find(({ type }) => type === "officeDocument")?.path ?? "xl/workbook.xml";
    if (path.endsWith(".bin")) throw new Damage("unsupported", "it is a binary workbook (xlsb). Save it as xlsx");
    const isWorkbook = book.zip.entries.has(path.toLowerCase()) && !/^(?:word|ppt)\//.test(path);
    if (!isWorkbook) {
      const problem =
        'the data is a zip archive, but no xlsx workbook. If it holds workbooks, add ["decompress"] first.';
      throw book.zip.damage ?? new SourceError("not_xlsx", source, problem);
    }
    const related = await book.relationshipsOf(path);
    await book.readSheetList(path, related);
    const [styles, strings] = ["styles", "sharedStrings"].map((wanted) => related.find(({ type }) => type === wanted));
    book.lacksStyles = styles !== undefined && book.lacks(styles.path);
    if (styles && !book.lacksStyles) await book.readStyles(styles.path);
    if (strings && !book.lacks(strings.path)) await book.read(strings.path, book.strings);
    return book;
  }

  parse(path: string, handler: XmlHandler): AsyncGenerator<void> {
    const content = this.zip.entries.get(path.toLowerCase());
    if (!content) throw this.zip.damage ?? new Damage("corrupt", `its part "${path}" is missing`);
    return parseXml(content(), handler, this.reading);
  }

  /** Some writers list a part that they had no need to write. */
  private lacks(path: string): boolean {
    return !this.zip.damage && !this.zip.entries.has(path.toLowerCase());
  }

  private async read(path: string, handler: XmlHandler): Promise<void> {
    for await (const _ of this.parse(path, handler));
  }

  private async relationshipsOf(path: string): Promise<Relationship[]> {
    const { dir, base } = posix.parse(path);
    const related: Relationship[] = [];
    const open = (name: string, { Id, Type = "", Target = "" }: Attributes): void => {
      if (name !== "Relationship") return;
      const target = posix.join("/", Target.startsWith("/") ? "" : dir, short(Target)).slice(1);
      append(related, { id: Id && short(Id), type: posix.basename(short(Type)), path: target });
    };
    await this.read(posix.join(dir, "_rels", `${base}.rels`), { open });
    return related;
  }

  private readSheetList(path: string, related: readonly Relationship[]): Promise<void> {
    const byId = new Map(related.map((relationship) => [relationship.id, relationship]));
    const open = (element: string, attributes: Attributes): void => {
      const { name = "", state = "visible", date1904, fullCalcOnLoad } = attributes;
      if (element === "workbookPr") this.isFrom1904 ||= isTrue(date1904);
      if (element === "calcPr") this.needsRecalculation = isTrue(fullCalcOnLoad);
      if (element !== "sheet") return;
      const part = byId.get(Object.entries(attributes).find(([key]) => localName(key) === "id")?.[1]);
      if (part?.type === "worksheet")
        append(this.sheets, { name: short(name), isHidden: state !== "visible", path: part.path });
      else if (!part && state === "visible") throw new Damage("corrupt", "a sheet has no part");
    };
    return this.read(path, { open });
  }

  private async readStyles(path: string): Promise<void> {
    const spelled: [number, NumberFormat][] = [];
    const ids: number[] = [];
    // Other lists have elements of the same names.
    let list = "";
    await this.read(path, {
      open(name, { numFmtId = "0", formatCode = "" }) {
        if (name === "numFmts" || name === "cellXfs") list = name;
        else if (list === "numFmts" && name === "numFmt") append(spelled, [Number(numFmtId), formatOfCode(formatCode)]);
        else if (list === "cellXfs" && name === "xf") append(ids, Number(numFmtId));
      },
      close(name) {
        if (name === list) list = "";
      },
    });
    const own = new Map(spelled);
    for (const id of ids) this.formats.push(own.has(id) ? own.get(id) : builtInFormat(id));
  }
}

function append<T>(list: T[], item: T): void {
  if (list.push(item) > LONGEST_LIST) throw new Damage("corrupt", "it lists too many sheets, parts or styles");
}

function short(name: string): string {
  if (name.length > LONGEST_NAME) throw new Damage("corrupt", "a name is too long");
  // A slice would keep the XML around it alive.
  return copyOf(name);
}
