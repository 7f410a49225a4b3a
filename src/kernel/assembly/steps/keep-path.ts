// Keeps only what some paths lead to in a column, as `keepJson` does. It gives up where `findSites` would.
import { FOUND, KEEPS_ALL, KEEPS_NOTHING } from "../../instructions";
import { DELETED, INPUT, SIGHTINGS } from "../../layout";
import { byteAt, copyBytes, putByte, sameBytes } from "../bytes";
import { CLOSE_BRACE, COMMA, OPEN_BRACE, OPEN_BRACKET, QUOTE } from "../json-values";
import { look } from "./access";
import { holdsContainer, makeCompact, takeMade } from "./find-path";
import { findQuoting, firstChild, nextChild, skipValue } from "./json-walk";
import { constantBytes, constantLength, listEnd } from "./operands";
import { find, MISSING, UNNOTED } from "./row";
import { hasRoom, made } from "./value";

/** An item of one byte may become `null`. */
const MOST_GROWTH = 4;

export function keepPaths(column: i32, tree: i32, paths: i32): bool {
  for (let at = paths + 4; at < listEnd(paths); at += 4) {
    const path = load<i32>(at);
    if (byteAt(SIGHTINGS + load<i32>(path, 8)) !== FOUND && look(path) === UNNOTED) return false;
  }
  const root = find(column);
  if (root === MISSING) return true;
  let end = made;
  if (holdsContainer(root)) {
    if (!makeCompact(root) || !hasRoom(MOST_GROWTH * (load<i32>(root, 12) - load<i32>(root, 8)))) return false;
    end = writeKept(made, INPUT + load<i32>(root, 8), INPUT + load<i32>(root, 12), tree);
  }
  if (end > made) takeMade(root, 0, end);
  else store<i32>(root, DELETED);
  return end !== 0;
}

/** Returns the end of what it wrote, which is `out` if nothing is kept; or 0 if it gives up. */
function writeKept(out: i32, start: i32, end: i32, tree: i32): i32 {
  if (tree === KEEPS_ALL) return copyBytes(out, start, end - start);
  if (byteAt(start) === OPEN_BRACE) return writeMembers(out, start, load<i32>(tree, 4));
  const ofItems = load<i32>(tree);
  return byteAt(start) === OPEN_BRACKET && ofItems !== KEEPS_NOTHING ? writeItems(out, start, ofItems) : out;
}

function writeMembers(start: i32, object: i32, branches: i32): i32 {
  let out = start;
  let met = 0;
  for (let member = firstChild(object); member; ) {
    const value = findQuoting(member + 1) + 2;
    if (byteAt(value - 2) !== QUOTE) return 0;
    const end = skipValue(value);
    for (let at = branches + 4, bit = 1; at < listEnd(branches); at += 8, bit <<= 1) {
      const label = load<i32>(at);
      if (constantLength(label) !== value - member || !sameBytes(member, constantBytes(label), value - member))
        continue;
      if (met & bit) return 0;
      met |= bit;
      const labelEnd = copyBytes(putByte(out, out === start ? OPEN_BRACE : COMMA), member, value - member);
      const kept = writeKept(labelEnd, value, end, load<i32>(at, 4));
      if (!kept) return 0;
      if (kept > labelEnd) out = kept;
    }
    member = nextChild(end);
  }
  return out > start ? putByte(out, CLOSE_BRACE) : start;
}

function writeItems(start: i32, array: i32, tree: i32): i32 {
  let out = putByte(start, OPEN_BRACKET);
  for (let item = firstChild(array); item; ) {
    if (item > array + 1) out = putByte(out, COMMA);
    const end = skipValue(item);
    const kept = writeKept(out, item, end, tree);
    if (!kept) return 0;
    out = kept > out ? kept : writeEmptied(out, byteAt(item));
    item = nextChild(end);
  }
  return putByte(out, OPEN_BRACKET + 2);
}

function writeEmptied(out: i32, first: i32): i32 {
  if (first === OPEN_BRACE || first === OPEN_BRACKET) return putByte(putByte(out, first), first + 2);
  store<i32>(out, 0x6c6c756e, 0, 1);
  return out + 4;
}
