// Runs a program on each record of a scanned batch.
import { NO_HOST } from "../../instructions";
import {
  BLANK,
  DECLINED,
  ENTRY,
  ENTRY_END,
  ENTRY_OUTCOME,
  ENTRY_RECORD,
  EVENT,
  HAS_QUOTED,
  INPUT,
  LOADED,
  QUOTED,
  RESULT,
  SCANNED,
  WRITTEN,
} from "../../layout";
import { copyBytes, storeCell } from "../bytes";
import { unquote } from "../csv";
import { writeRow } from "../writer";
import { pathOf } from "./access";
import { execute } from "./execute";
import { findSites, sitesEnd, sitesStart } from "./find-path";
import { copyRow, find, rowEnd, rowNames, rowStart } from "./row";
import { hasRoom, holdMadeText, made, madeLimit, startMaking, valueEnd, valueKind, valueStart } from "./value";

let spans = 0;
let scanned = 0;
let cells = 0;
let count = 0;

/** New values go from `valuesAt` to `valuesEnd`. */
export function setBatch(
  spansAt: i32,
  scannedAt: i32,
  cellsAt: i32,
  records: i32,
  valuesAt: i32,
  valuesEnd: i32,
): void {
  spans = spansAt;
  scanned = scannedAt;
  cells = cellsAt;
  count = records;
  startMaking(valuesAt, valuesEnd);
}

/** Whether a record that the steps could take has this name. */
export function hasColumn(name: i32): bool {
  for (let record = scanned; record < scanned + 4 * SCANNED * count; record += 4 * SCANNED) {
    if (load<i32>(record) > HAS_QUOTED) continue;
    const first = cells + (load<i32>(record, 4) << 4);
    for (let cell = first; cell < first + (load<i32>(record, 8) << 4); cell += 16)
      if (load<i32>(cell) === name) return true;
  }
  return false;
}

/** The same, of a column that is a path. */
export function hasPath(column: i32): bool {
  const valuesAt = made;
  for (let record = scanned; record < scanned + 4 * SCANNED * count; record += 4 * SCANNED) {
    if (load<i32>(record) !== LOADED || load<i32>(record, 24) === 0) continue;
    if (!copyRow(cells + (load<i32>(record, 4) << 4), load<i32>(record, 8), load<i32>(record, 24))) continue;
    findSites(find(column), pathOf(column), NO_HOST);
    startMaking(valuesAt, madeLimit);
    if (sitesEnd > sitesStart) return true;
  }
  return false;
}

/**
 * Writes each record's ENTRY, and the line of each event. Returns the number of records that it declined.
 * RESULT gets the number of events.
 */
export function runToLines(program: i32, entries: i32, output: i32, limit: i32): i32 {
  const valuesAt = made;
  let out = output;
  let events = 0;
  let declined = 0;
  for (let index = 0; index < count; index++, entries += 4 * ENTRY) {
    startMaking(valuesAt, madeLimit);
    let outcome = inline.always(runRecord(program, index, entries));
    if (outcome === EVENT) {
      const end = writeRow(rowStart, rowEnd, out, limit);
      if (end) out = end;
      else outcome = DECLINED;
    }
    const record = scanned + 4 * SCANNED * index;
    if (outcome !== DECLINED) store<i32>(record, WRITTEN);
    else if (load<i32>(record) !== BLANK) declined++;
    events += i32(outcome === EVENT);
    finishEntry(entries, out - output, index, outcome);
  }
  store<i32>(RESULT, events);
  return declined;
}

/**
 * As `runToLines`, but points each event's SCANNED entry at its new cells, which go from `free` on with `spare` free ones
 * after each row. An entry's end is that of its new values. RESULT gets the number of cells.
 */
export function runToCells(program: i32, entries: i32, free: i32, limit: i32, spare: i32): i32 {
  let declined = 0;
  for (let index = 0; index < count; index++, entries += 4 * ENTRY) {
    const valuesAt = made;
    const record = scanned + 4 * SCANNED * index;
    let outcome = inline.always(runRecord(program, index, entries));
    if (outcome === EVENT && free + rowEnd - rowStart + (spare << 4) > limit) outcome = DECLINED;
    if (outcome === EVENT) {
      store<i32>(record, (free - cells) >> 4, 4);
      store<i32>(record, (rowEnd - rowStart) >> 4, 8);
      store<i32>(record, rowNames, 24);
      free = copyBytes(free, rowStart, rowEnd - rowStart) + (spare << 4);
    } else startMaking(valuesAt, madeLimit);
    if (outcome !== DECLINED) store<i32>(record, LOADED);
    else if (load<i32>(record) !== BLANK) declined++;
    finishEntry(entries, made - INPUT, index, outcome);
  }
  store<i32>(RESULT, (free - cells) >> 4);
  return declined;
}

function runRecord(program: i32, index: i32, entry: i32): i32 {
  const record = scanned + 4 * SCANNED * index;
  const status = load<i32>(record);
  const nameBits = load<i32>(record, 24);
  if (status > HAS_QUOTED || nameBits === 0) return DECLINED;
  if (!copyRow(cells + (load<i32>(record, 4) << 4), load<i32>(record, 8), nameBits)) return DECLINED;
  if (status === HAS_QUOTED && !unquoteFields()) return DECLINED;
  store<i32>(entry, load<i32>(record, 12));
  store<i32>(entry, load<i32>(record, 16), 4);
  store<i32>(entry, load<i32>(record, 20), 8);
  return execute(program, spans + 12 * index, entry);
}

/** False where text follows a closing quote, which may need a warning. */
function unquoteFields(): bool {
  for (let cell = rowStart; cell < rowEnd; cell += 16) {
    if (load<i32>(cell, 4) !== QUOTED) continue;
    if (!hasRoom(load<i32>(cell, 12) - load<i32>(cell, 8))) return false;
    holdMadeText(unquote(load<i32>(cell, 8), load<i32>(cell, 12), made));
    if (load<i32>(RESULT) !== 0) return false;
    storeCell(cell, load<i32>(cell), valueKind, valueStart - INPUT, valueEnd - INPUT);
  }
  return true;
}

function finishEntry(entry: i32, end: i32, index: i32, outcome: i32): void {
  store<i32>(entry, end, 4 * ENTRY_END);
  store<i32>(entry, index, 4 * ENTRY_RECORD);
  store<i32>(entry, outcome, 4 * ENTRY_OUTCOME);
}
