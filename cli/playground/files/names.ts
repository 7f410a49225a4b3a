import { lstatSync } from "node:fs";
import { basename } from "node:path";

const FALLBACK = "events";
const MAX_LABEL_LENGTH = 255;
/** In characters of up to four bytes, so that a name with its endings fits any file system. */
const MAX_STEM_LENGTH = 48;

/** What to call a dropped file: the last part of the name that came with it, less what cannot be shown. */
export function labelOf(name: string): string {
  const last = name.slice(Math.max(name.lastIndexOf("/"), name.lastIndexOf("\\")) + 1);
  const shown = last.replace(/[\p{Cc}\p{Bidi_Control}]/gu, "");
  return /^\.*$/.test(shown) ? FALLBACK : shown.slice(-MAX_LABEL_LENGTH).toWellFormed();
}

/** The start of the names of files that are saved for an input: "events" for "logs/events.json.gz". */
export function stemOf(name: string): string {
  const words = /[^.]+/.exec(basename(name))?.[0].match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [FALLBACK];
  return Array.from(words.join("-")).slice(0, MAX_STEM_LENGTH).join("");
}

/** Tries the suffixes "", "-2", "-3" and so on. */
export function firstFree<Names>(namesWith: (suffix: string) => Names, isFree: (names: Names) => boolean): Names {
  for (let number = 1; ; number++) {
    const names = namesWith(number === 1 ? "" : `-${number}`);
    if (isFree(names)) return names;
  }
}

/** A link that leads nowhere takes its name too. */
export function isTaken(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}
