import type { Saved } from "../../../playground/protocol/files.ts";
import { EventmillError } from "../../../src/lib/errors.ts";
import { sizeText } from "../../../src/lib/size-text.ts";
import { readText, replaceText, withLineEndsOf, withPlainLineEnds } from "./text-file.ts";

export const MAX_CONFIG_BYTES = 4_000_000;
/** In UTF-16 and with CRLF, a file takes up to four times the bytes of its text. */
const MAX_FILE_BYTES = 4 * MAX_CONFIG_BYTES + 2;

/** A config as the page sees it, with "\n" for every line end. Null if there is no such file. */
export function readConfig(path: string): string | null {
  const file = readText(path, "config", MAX_FILE_BYTES);
  return file ? withPlainLineEnds(file.text) : null;
}

/** Writes `text`, if the file still holds `base`. A null `base` says that there is no file. */
export async function saveConfig(path: string, text: string, base: string | null): Promise<Saved> {
  if (Buffer.byteLength(text) > MAX_CONFIG_BYTES)
    throw new EventmillError("too_large", `The playground saves a config of up to ${sizeText(MAX_CONFIG_BYTES)}.`);
  const file = readText(path, "config", MAX_FILE_BYTES);
  const onDisk = file ? withPlainLineEnds(file.text) : null;
  if (onDisk === text) return { status: "saved", path };
  if (onDisk !== base) return { status: "conflict", onDisk };
  const isSaved = await replaceText(path, file, withLineEndsOf(file?.text ?? "", text));
  return isSaved ? { status: "saved", path } : { status: "conflict", onDisk: readConfig(path) };
}
