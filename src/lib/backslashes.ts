// Backslash escapes as C, Go and JSON write them, and as web servers do in their logs.

import { isUtf8 } from "node:buffer";
import { replaceEach } from "./values/replace-each.ts";

const ESCAPE = /(?:\\x[\da-fA-F]{2})+|\\u[\da-fA-F]{4}|\\U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|\\./gs;
const LETTERS: Readonly<Record<string, string>> = {
  "\\": "\\",
  '"': '"',
  "/": "/",
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/**
 * `\xhh` is a byte of UTF-8. Text with bytes that are not UTF-8, or with an unknown escape, as in `C:\dir`, is returned
 * whole as it is, so that nothing is lost.
 */
export function undoBackslashes(text: string): string {
  if (!text.includes("\\")) return text;
  let isSound = true;
  const undone = replaceEach(text, ESCAPE, (escaped) => {
    if (escaped.length === 2) {
      isSound &&= escaped[1] in LETTERS;
      return LETTERS[escaped[1]] ?? "";
    }
    if (escaped[1] !== "x") return String.fromCodePoint(Number.parseInt(escaped.slice(2), 16));
    const bytes = Buffer.from(escaped.replaceAll("\\x", ""), "hex");
    isSound &&= isUtf8(bytes);
    return bytes.toString();
  });
  return isSound ? undone : text;
}

/** Where `wanted` first stands, from `from` on, with no backslash to escape it; or -1. */
export function indexOfUnescaped(text: string, wanted: string, from: number): number {
  for (let at = text.indexOf(wanted, from); at >= 0; at = text.indexOf(wanted, at + 1)) {
    let start = at;
    while (start > from && text[start - 1] === "\\") start--;
    if ((at - start) % 2 === 0) return at;
  }
  return -1;
}
