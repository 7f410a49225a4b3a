import { BLANK, HALVES, INPUT, LOADED, RESULT, SCANNED, TOKEN_NAME } from "../layout";
import { byteAt, findAny, storeCell, wordAt } from "./bytes";
import { clearTape } from "./json";

const LF = 10;
const CR = 13;
const BOM = 0xbfbbef;

/**
 * Writes [start, end, line] for each line that ends within `from..to`, and returns how many.
 * A line starts after any NULs and BOMs. RESULT gets the number of line ends, and then whether a NUL was skipped.
 */
export function splitLines(from: i32, to: i32, keepEmpty: bool, spans: i32): i32 {
  const end = INPUT + to;
  let start = INPUT + from;
  let line = 0;
  let count = 0;
  store<i32>(RESULT, 0, 4);
  while (start < end) {
    if (ASC_FEATURE_SIMD) {
      if (!keepEmpty && start + 16 <= end && i8x16.all_true(i8x16.eq(v128.load(start), i8x16.splat(10)))) {
        start += 16;
        line += 16;
        continue;
      }
    }
    if (byteAt(start) === 0 || byteAt(start) === 0xef) start = skipFiller(start, end);
    const lineEnd = findAny(start, end, LF, CR, CR);
    if (lineEnd === end) break;
    if (keepEmpty || lineEnd > start) {
      const span = spans + 12 * count++;
      store<i32>(span, start - INPUT);
      store<i32>(span, lineEnd - INPUT, 4);
      store<i32>(span, line, 8);
    }
    line++;
    start = lineEnd + 1;
    if (start < end && byteAt(lineEnd) === CR && byteAt(start) === LF) start++;
  }
  store<i32>(RESULT, line);
  return count;
}

/** As `scanJson`, for lines of plain text: each gets only its token. */
export function scanLines(spans: i32, count: i32, scanned: i32, cells: i32, spare: i32): i32 {
  clearTape();
  let cell = cells;
  for (; count > 0; count--, spans += 12, scanned += SCANNED * 4) {
    const end = INPUT + load<i32>(spans, 4);
    let at = INPUT + load<i32>(spans);
    while (at < end && (byteAt(at) === 0x20 || byteAt(at) === 9)) at++;
    store<i32>(scanned, at === end ? BLANK : LOADED);
    store<i32>(scanned, (cell - cells) >> 4, 4);
    store<i32>(scanned, 1, 8);
    store<i32>(scanned, 1 << TOKEN_NAME, 24);
    cell = storeCell(cell, TOKEN_NAME, HALVES, load<i32>(scanned, 12), load<i32>(scanned, 16)) + (spare << 4);
  }
  return (cell - cells) >> 4;
}

function skipFiller(at: i32, end: i32): i32 {
  while (at < end) {
    if (byteAt(at) === 0) {
      store<i32>(RESULT, 1, 4);
      at++;
    } else if (at + 3 <= end && (wordAt(at) & 0xffffff) === BOM) at += 3;
    else break;
  }
  return at;
}
