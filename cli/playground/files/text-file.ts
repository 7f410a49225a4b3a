// Reads and rewrites a text file that the user may also have open in an editor.

import { accessSync, constants, readFileSync, statSync } from "node:fs";
import { EventmillError } from "../../../src/lib/errors.ts";
import { sizeText } from "../../../src/lib/size-text.ts";
import { AtomicFile } from "../../../src/output/atomic-file.ts";
import { reasonOf, UsageError } from "../../exit.ts";
import { decodeTextFile, encodingOf } from "../../load-config.ts";
import { findDestination } from "../../run/destination.ts";
import { partialPath } from "../../run/open-destination.ts";

const BOM = "\ufeff";

export interface TextFile {
  /** With the file's own line ends, and without its BOM. */
  text: string;
  bytes: Buffer;
}

/** Undefined if there is no such file. */
export function readText(path: string, role: string, maxBytes: number): TextFile | undefined {
  let bytes: Buffer;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    // Reading a pipe could hold the server for ever.
    if (!stats.isFile()) throw new Error("it is not a file");
    if (stats.size > maxBytes) throw new Error(`the playground takes up to ${sizeText(maxBytes)}`);
    bytes = readFileSync(path);
  } catch (cause) {
    throw new UsageError(`cannot read the ${role} ${path}: ${reasonOf(cause)}.`, { cause });
  }
  return { text: decodeTextFile(bytes, path, role), bytes };
}

export function withPlainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

/** `text` with the line end that is commonest in `model`. */
export function withLineEndsOf(model: string, text: string): string {
  const found = model.match(/\r\n?|\n/g) ?? [];
  const countOf = (end: string) => found.filter((each) => each === end).length;
  const [commonest] = ["\n", "\r\n", "\r"].sort((a, b) => countOf(b) - countOf(a));
  return withPlainLineEnds(text).replaceAll("\n", commonest);
}

/**
 * Puts `text` in place of `earlier`, in one step, and with its encoding and permissions. Returns false, and changes
 * nothing, if the file is no longer `earlier`.
 */
export async function replaceText(path: string, earlier: TextFile | undefined, text: string): Promise<boolean> {
  const destination = await findDestination(path);
  let file: AtomicFile | undefined;
  try {
    if (destination.kind !== "file") throw new Error("it is not a file");
    // A rename would replace a read-only file without asking.
    if (destination.mode !== undefined) accessSync(destination.path, constants.W_OK);
    file = new AtomicFile(partialPath(destination.path), { mode: destination.mode, discardOnExit: true });
    file.writeSync(earlier ? encodedLike(earlier.bytes, text) : Buffer.from(text));
    await file.sync();
    // Looked at last, so that another program has the least time to write in between.
    if (earlier && !holds(destination.path, earlier.bytes)) return false;
    return file.publish(destination.path, earlier !== undefined);
  } catch (cause) {
    throw new EventmillError("save_failed", `Cannot write ${path}: ${reasonOf(cause)}.`, { cause });
  } finally {
    file?.discard();
  }
}

function holds(path: string, bytes: Buffer): boolean {
  return statSync(path, { throwIfNoEntry: false })?.size === bytes.length && readFileSync(path).equals(bytes);
}

function encodedLike(model: Buffer, text: string): Buffer {
  const encoding = encodingOf(model);
  if (encoding === "utf-8") return Buffer.from(model.toString("utf8", 0, 3) === BOM ? BOM + text : text);
  const littleEndian = Buffer.from(BOM + text.toWellFormed(), "utf16le");
  return encoding === "utf-16le" ? littleEndian : littleEndian.swap16();
}
