/** Turns one source's bytes into UTF-8. */
export interface Transcoder {
  /** Converts as many whole characters as `bytes` holds, or with `last` all of it, and says how many bytes that was. */
  convert(bytes: Buffer, last: boolean): { utf8: Buffer; used: number };
  /** The source's bytes for text that `convert` made. */
  encode(text: string): Buffer;
}

/** U+FFFD in UTF-8, as a little-endian number. */
export const REPLACEMENT = 0xbdbfef;

/**
 * An undecodable byte as three bytes in a little-endian number: the surrogate U+DC00 + byte, spelled as if it were a
 * character. That is invalid UTF-8, so its record is rejected, and `restore` can give the byte back.
 */
export function escaped(byte: number): number {
  return 0xed | ((0xb0 | (byte >> 6)) << 8) | ((0x80 | (byte & 0x3f)) << 16);
}

/** A transcoded record as the source had it, and the first byte that could not be decoded. */
export function restore(record: Buffer, transcoder: Transcoder): { raw: Buffer; badByte: number | undefined } {
  const pieces: Buffer[] = [];
  let badByte: number | undefined;
  let start = 0;
  for (let at = record.indexOf(0xed); at >= 0; at = record.indexOf(0xed, at + 1)) {
    if ((record[at + 1] & 0xfc) !== 0xb0) continue;
    const byte = ((record[at + 1] & 3) << 6) | (record[at + 2] & 0x3f);
    if (at > start) pieces.push(transcoder.encode(record.toString("utf8", start, at)));
    pieces.push(Buffer.of(byte));
    badByte ??= byte;
    start = at + 3;
  }
  pieces.push(transcoder.encode(record.toString("utf8", start)));
  return { raw: Buffer.concat(pieces), badByte };
}
