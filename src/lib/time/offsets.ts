import { codeAt } from "../char-codes.ts";
import { digitsEnd, isAt, microsAt, pairAt } from "./scan.ts";

const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const COLON = 58;
const UPPER_Z = 90;
const LOWER_Z = 122;

export interface OffsetHolder {
  /** Microseconds east of UTC. NaN for text that has the form of an offset but is impossible, such as `+25:00`. */
  offset: number;
}

/**
 * Reads the longest `Z` or `±HH[:]MM[[:]SS[.ffffff]]` that ends by `limit`, and returns its end, or -1.
 * `lenient` adds `z` and `±HH`.
 */
export function readOffset(text: string, start: number, limit: number, lenient: boolean, into: OffsetHolder): number {
  if (start >= limit) return -1;
  const sign = codeAt(text, start);
  into.offset = 0;
  if (sign === UPPER_Z || (lenient && sign === LOWER_Z)) return start + 1;
  const hours = pairAt(text, start + 1, limit);
  if ((sign !== PLUS && sign !== MINUS) || hours < 0) return -1;

  let end = start + 3;
  let micros = hours < 24 ? hours * 3600e6 : Number.NaN;
  const minutesEnd = sixtiethsEnd(text, end, limit);
  if (minutesEnd < 0 && !lenient) return -1;
  if (minutesEnd >= 0) {
    micros += pairAt(text, minutesEnd - 2, limit) * 60e6;
    const secondsEnd = sixtiethsEnd(text, minutesEnd, limit);
    const mixesColons = secondsEnd - minutesEnd !== minutesEnd - end;
    end = minutesEnd;
    if (secondsEnd >= 0) {
      micros += mixesColons ? Number.NaN : pairAt(text, secondsEnd - 2, limit) * 1e6;
      const fractionEnd = digitsEnd(text, secondsEnd + 1, Math.min(limit, secondsEnd + 7));
      end = isAt(text, secondsEnd, limit, POINT) && fractionEnd > secondsEnd + 1 ? fractionEnd : secondsEnd;
      micros += microsAt(text, secondsEnd + 1, end);
    }
  }
  into.offset = sign === MINUS ? 0 - micros : micros;
  return end;
}

/** The end of an optional colon and a number from 00 to 59, or -1. */
function sixtiethsEnd(text: string, at: number, limit: number): number {
  const start = isAt(text, at, limit, COLON) ? at + 1 : at;
  const value = pairAt(text, start, limit);
  return value >= 0 && value < 60 ? start + 2 : -1;
}

/** The seconds of a text that is nothing but an offset. */
export function readWholeOffset(text: string): number | undefined {
  const holder = { offset: 0 };
  const end = readOffset(text, 0, text.length, true, holder);
  return end === text.length && holder.offset % 1e6 === 0 ? holder.offset / 1e6 : undefined;
}

/** `+0530` or `+05:30`, with seconds only where there are some. */
export function offsetText(seconds: number, colon: boolean, zulu = false): string {
  if (zulu && seconds === 0) return "Z";
  const size = Math.abs(seconds);
  const pair = (value: number) => `${Math.floor(value)}`.padStart(2, "0");
  const separator = colon ? ":" : "";
  const rest = size % 60 === 0 ? "" : separator + pair(size % 60);
  return `${seconds < 0 ? "-" : "+"}${pair(size / 3600)}${separator}${pair((size / 60) % 60)}${rest}`;
}
