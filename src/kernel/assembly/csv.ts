// The reader of Python's csv module, without `strict`.
import {
  AFTER_ESCAPE,
  ASCII,
  BLANK,
  DELETED,
  HALVES,
  HAS_QUOTED,
  IN_QUOTES,
  INPUT,
  LOADED,
  MOST_FIELDS,
  QUOTED,
  RESULT,
  ROW_BROKEN,
  ROW_CLOSED,
  SCANNED,
  TOKEN_NAME,
  TOO_WIDE,
  UNESCAPED,
  UNFINISHED,
  UTF8,
} from "../layout";
import { byteAt, copyBytes, equal, findAny, findSpecial, storeCell, takeHighByte, unusualBytes, wordAt } from "./bytes";
import { clearTape } from "./json";
import { nameBits } from "./keys";

// Each mark is the UTF-8 of one character, packed into a word. A missing quote or escape is 0.
let separator = 0;
let quote = 0;
let escapeMark = 0;
let doubling = false;
let skipsSpace = false;

/** The row's state after `readField`, and the end of the bytes that it decoded. */
let state = ROW_CLOSED;
let written = 0;
/** The end of a closing quote that more text followed. */
let closedEarly = 0;

export function setDialect(separatorWord: i32, quoteWord: i32, escapeWord: i32, doubles: bool, skips: bool): void {
  separator = separatorWord;
  quote = quoteWord;
  escapeMark = escapeWord;
  doubling = doubles;
  skipsSpace = skips;
}

/** The first line from `index` on whose row continues on the next line, or `count`. */
export function firstOpenLine(spans: i32, index: i32, count: i32): i32 {
  for (; index < count; index++) {
    const start = load<i32>(spans + 12 * index);
    const end = load<i32>(spans + 12 * index, 4);
    const plain = findAny(INPUT + start, INPUT + end, quote & 0xff, escapeByte(), quote & 0xff) === INPUT + end;
    if (!plain && continueRow(start, end, ROW_CLOSED) !== ROW_CLOSED) break;
  }
  return index;
}

/** The row's state after this line, given its state `entry` after the line before. */
export function continueRow(start: i32, end: i32, entry: i32): i32 {
  let at = readField(INPUT + start, INPUT + end, entry, 0);
  while (at < INPUT + end && state === ROW_CLOSED) at = readField(at + widthOf(separator), INPUT + end, ROW_CLOSED, 0);
  return state;
}

/**
 * Writes a QUOTED field's text to `out`, and returns its end. If text follows the closing quote, RESULT gets its offset
 * in the field, and otherwise 0.
 */
export function unquote(start: i32, end: i32, out: i32): i32 {
  closedEarly = INPUT + start;
  readField(INPUT + start, INPUT + end, ROW_CLOSED, out);
  store<i32>(RESULT, closedEarly - INPUT - start);
  return written;
}

/**
 * As `scanJson`. The header is [hash, width, the only width that fits it, ids…]. A field whose id is complemented is left
 * out when it is empty. Fields past the width are left for JavaScript to name.
 */
export function splitCsv(spans: i32, count: i32, scanned: i32, cells: i32, spare: i32, header: i32): i32 {
  const width = load<i32>(header, 4);
  const isSimple = ASC_FEATURE_SIMD && (separator as u32) < 0x80 && !escapeMark && !skipsSpace && !hasBlanks(header);
  clearTape();
  let cell = cells;
  for (; count > 0; count--, spans += 12, scanned += SCANNED * 4) {
    const start = INPUT + load<i32>(spans);
    const end = INPUT + load<i32>(spans, 4);
    const firstCell = cell;
    const following = byteAt(end);
    store<u8>(end, 0);
    let status = isBlank(start, end) ? BLANK : LOADED;
    for (let at = start, field = 0; at <= end && status <= UNFINISHED; field++, cell += 16) {
      if (isSimple && field < width) {
        const next = inline.always(splitPlainFields(at, cell, header + 12 + 4 * field, header + 8 + 4 * width));
        field += (next - cell) >> 4;
        if (next > cell) at = INPUT + load<i32>(next - 4) + 1;
        cell = next;
      }
      const name = field < width ? load<i32>(header + 4 * field, 12) : 0;
      at = inline.always(splitField(at, end, cell, name)) + widthOf(separator);
      if (name < 0) store<i32>(cell, load<i32>(cell, 8) === load<i32>(cell, 12) ? DELETED : ~name);
      if (load<i32>(cell, 4) === QUOTED) status = HAS_QUOTED;
      if (field === MOST_FIELDS) status = TOO_WIDE;
    }
    store<u8>(end, following);
    if (status < UNFINISHED && (cell - firstCell) >> 4 !== load<i32>(header, 8)) status = UNFINISHED;
    store<i32>(scanned, status);
    store<i32>(scanned, load<i32>(scanned, 20) ^ load<i32>(header), 20);
    store<i32>(scanned, (firstCell - cells) >> 4, 4);
    cell = storeCell(cell, TOKEN_NAME, HALVES, load<i32>(scanned, 12), load<i32>(scanned, 16));
    store<i32>(scanned, (cell - firstCell) >> 4, 8);
    store<i32>(scanned, nameBits(firstCell, cell), 24);
    cell = status > UNFINISHED ? firstCell : cell + (spare << 4);
  }
  return (cell - cells) >> 4;
}

function hasBlanks(header: i32): bool {
  for (let field = 0; field < load<i32>(header, 4); field++) if (load<i32>(header + 4 * field, 12) < 0) return true;
  return false;
}

/**
 * Takes the fields that are plain ASCII and end in a separator, short of `lastName`, and returns the next cell.
 * Stepping through one mask of separators is several times as fast as a search for each.
 */
function splitPlainFields(start: i32, cell: i32, name: i32, lastName: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    for (let at = start; ; at += 32) {
      const first = v128.load(at);
      const second = v128.load(at, 16);
      let ends = i8x16.bitmask(equal(first, separator)) | (i8x16.bitmask(equal(second, separator)) << 16);
      const unusual = (inline.always(hardBytes(first)) | (inline.always(hardBytes(second)) << 16)) & ~ends;
      for (ends &= (unusual - 1) & ~unusual; ends; ends &= ends - 1, name += 4) {
        if (name === lastName) return cell;
        const end = at + ctz(ends);
        cell = storeCell(cell, load<i32>(name), ASCII, start - INPUT, end - INPUT);
        start = end + 1;
      }
      if (unusual) break;
    }
  }
  return cell;
}

/** The zero after a record is among these. */
function hardBytes(block: v128): i32 {
  return inline.always(unusualBytes(block)) | i8x16.bitmask(equal(block, quote));
}

/** Most fields are one stretch of the input, bare or in quotes, and need no decoding. */
function splitField(at: i32, end: i32, cell: i32, name: i32): i32 {
  if (skipsSpace) while (byteAt(at) === 0x20) at++;
  const quoted = isAt(at, end, quote) && quote !== 0;
  const start = quoted ? at + widthOf(quote) : at;
  const closer = quoted ? quote : separator;
  let needsEscaping = false;
  let stop = inline.always(findSpecial(start, closer & 0xff));
  while (stop < end && !isAt(stop, end, closer)) {
    needsEscaping = true;
    stop = findSpecial(stop + 1, closer & 0xff);
  }
  const wide = takeHighByte();
  const after = quoted ? stop + widthOf(quote) : stop;
  const hasEscape = escapeMark !== 0 && findAny(start, stop, escapeByte(), escapeByte(), escapeByte()) < stop;
  if (!hasEscape && (after === end || isAt(after, end, separator))) {
    storeCell(cell, name, needsEscaping ? UNESCAPED : wide ? UTF8 : ASCII, start - INPUT, stop - INPUT);
    return after;
  }
  const fieldEnd = readField(at, end, ROW_CLOSED, 0);
  storeCell(cell, name, QUOTED, at - INPUT, fieldEnd - INPUT);
  return fieldEnd;
}

/** Reads to the separator after a field, or to `end`, and writes the field's text to `out` unless that is 0. */
function readField(at: i32, end: i32, entry: i32, out: i32): i32 {
  written = out;
  let quoted = entry === IN_QUOTES;
  if (entry === ROW_CLOSED) {
    if (skipsSpace) while (at < end && byteAt(at) === 0x20) at++;
    quoted = isAt(at, end, quote) && quote !== 0;
    if (quoted) at += widthOf(quote);
  }
  while (true) {
    const stop = findAny(at, end, (quoted ? quote : separator) & 0xff, escapeByte(), escapeByte());
    at = take(at, stop - at);
    if (at === end) return leave(quoted ? IN_QUOTES : ROW_CLOSED, end);
    if (escapeMark && isAt(at, end, escapeMark)) {
      at += widthOf(escapeMark);
      if (at === end) return leave(quoted ? IN_QUOTES : AFTER_ESCAPE, end);
    } else if (!quoted) {
      if (isAt(at, end, separator)) return leave(ROW_CLOSED, at);
    } else if (isAt(at, end, quote)) {
      at += widthOf(quote);
      if (at === end || isAt(at, end, separator)) return leave(ROW_CLOSED, at);
      if (!doubling || !isAt(at, end, quote)) {
        if (entry === IN_QUOTES) return leave(ROW_BROKEN, at);
        quoted = false;
        closedEarly = at;
        if (!doubling) continue;
      }
    }
    at = take(at, 1);
  }
}

function take(at: i32, length: i32): i32 {
  if (written) written = copyBytes(written, at, length);
  return at + length;
}

function leave(exit: i32, at: i32): i32 {
  state = exit;
  return at;
}

/** Nothing but spaces and separators. */
function isBlank(at: i32, end: i32): bool {
  while (at < end) {
    if (isAt(at, end, separator)) at += widthOf(separator);
    else if (byteAt(at) === 0x20 || byteAt(at) === 9) at++;
    else return false;
  }
  return true;
}

function isAt(at: i32, end: i32, mark: i32): bool {
  if (byteAt(at) !== (mark & 0xff) || at >= end) return false;
  return (mark as u32) < 0x80 || (at + widthOf(mark) <= end && (wordAt(at) ^ mark) << (32 - 8 * widthOf(mark)) === 0);
}

function widthOf(mark: i32): i32 {
  return 4 - (clz(mark | 1) >> 3);
}

/** The byte to search for; with no escape, one that is searched for anyway. */
function escapeByte(): i32 {
  return (escapeMark ? escapeMark : quote) & 0xff;
}
