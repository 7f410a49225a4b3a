// How rows and records are spelled for the page.
import { isUtf8 } from "node:buffer";
import type { Outline } from "../../../src/plan/order.ts";
import type { PageRow } from "../../../src/row/page-row.ts";
import { type Shown, shownLine, shownText } from "./rows.ts";

/** The most characters of a record that are sent as its text. */
const LONGEST_TEXT = 100_000;

/** A row as it now stands. */
export function shownRow(row: PageRow): Shown {
  return row.dumped === undefined ? { event: row.toJson(), columns: row.columns() } : shownLine(row.dumped);
}

/** A row as it is written. */
export function shownOutput(row: PageRow, { yields }: Outline): Shown {
  return yields === "lines" ? shownText(row.recordText()) : shownRow(row);
}

export function shownRecord(raw: string | Uint8Array): Shown {
  const { text, isTextCut } = recordText(raw);
  return shownText(isTextCut ? `${text}…` : text);
}

/** Bytes that are not UTF-8 are spelled `\xNN`. */
export function recordText(raw: string | Uint8Array): { text: string; isTextCut: boolean } {
  const isTextCut = raw.length > LONGEST_TEXT;
  if (typeof raw === "string") return { text: raw.slice(0, LONGEST_TEXT).toWellFormed(), isTextCut };
  const bytes = Buffer.from(raw.subarray(0, LONGEST_TEXT));
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const length = bytes[at] < 0x80 ? 1 : [2, 3, 4].find((each) => isUtf8(bytes.subarray(at, at + each)));
    text += length ? bytes.toString("utf8", at, at + length) : `\\x${bytes[at].toString(16)}`;
    at += length ?? 1;
  }
  return { text, isTextCut };
}
