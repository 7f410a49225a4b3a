export const LF = 0x0a;
export const CR = 0x0d;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
const BACKSLASH = 0x5c;

export const isSpace = (byte: number) => byte === 0x20 || byte === LF || byte === CR || byte === 0x09;

const ENDS_WORD = new Uint8Array(256);
for (const byte of Buffer.from(' \t\r\n",:[]{}')) ENDS_WORD[byte] = 1;

export const startsValue = (byte: number) =>
  byte === OPEN_OBJECT || byte === OPEN_ARRAY || byte === QUOTE || ENDS_WORD[byte] === 0;

/** Finds where a JSON value ends, across chunks, by counting brackets. Whether it is valid is the load step's concern. */
export class Extent {
  /** The line being read. */
  line = 1;
  /** The last byte of the previous chunk, to tell a split CRLF. */
  lastByte = 0;
  /** The value is a number, a literal or other bare text. */
  isWord = false;
  hasLineBreak = false;
  hasLineBreakInString = false;
  private depth = 0;
  private inString = false;
  private isEscaped = false;

  begin(first: number): void {
    this.isWord = ENDS_WORD[first] === 0;
    this.hasLineBreak = this.hasLineBreakInString = this.inString = this.isEscaped = false;
    this.depth = 0;
  }

  /** Counts the CR or LF at `at`. */
  countLine(chunk: Buffer, at: number): void {
    if (chunk[at] === CR || (at > 0 ? chunk[at - 1] : this.lastByte) !== CR) this.line++;
  }

  /** Where the value ends, or -1 if it goes on past this chunk. */
  scan(chunk: Buffer, from: number): number {
    const { length } = chunk;
    let at = from;
    if (this.isWord) {
      while (at < length && ENDS_WORD[chunk[at]] === 0) at++;
      return at < length ? at : -1;
    }
    let { depth, inString, isEscaped } = this;
    while (at < length) {
      let byte = chunk[at++];
      if (inString) {
        if (!isEscaped) while (byte > QUOTE && byte !== BACKSLASH && at < length) byte = chunk[at++];
        if (byte === QUOTE && !isEscaped) {
          if (depth === 0) return at;
          inString = false;
        } else if (byte === LF || byte === CR) {
          this.hasLineBreakInString = true;
          this.countLine(chunk, at - 1);
        }
        isEscaped = byte === BACKSLASH && !isEscaped;
      } else if (byte === QUOTE) inString = true;
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
      else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
        if (--depth === 0) return at;
      } else if (byte === LF || byte === CR) {
        this.hasLineBreak = true;
        this.countLine(chunk, at - 1);
      }
    }
    this.depth = depth;
    this.inString = inString;
    this.isEscaped = isEscaped;
    return -1;
  }
}

/** Turns each LF, CR or CRLF into one space, in place, and returns the new end. */
export function joinLines(bytes: Buffer, start: number, end: number): number {
  let size = start;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === CR && bytes[at + 1] === LF) at++;
    bytes[size++] = byte === CR || byte === LF ? 0x20 : byte;
  }
  return size;
}
