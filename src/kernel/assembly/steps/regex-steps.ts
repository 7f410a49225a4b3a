import { NULL, REGEX_GROUPS } from "../../layout";
import { copyBytes } from "../bytes";
import { put, putHeld } from "./access";
import { constantBytes, constantLength, listEnd } from "./operands";
import {
  clearGroups,
  GAVE_UP,
  groupEnd,
  groupStart,
  match,
  matchStart,
  NO_MATCH,
  search,
  startMatching,
  startSearching,
} from "./regex";
import { hasRoom, holdMadeText, holdPart, made, valueEnd, valueKind, valueStart } from "./value";

/** Writes each group of a match of the text in hand to its column. */
export function extract(regex: i32, columns: i32): bool {
  const kind = valueKind;
  const groups = load<i32>(columns);
  startMatching(valueStart, valueEnd, groups);
  if (match(regex, valueStart) <= NO_MATCH) return false;
  for (let group = 1; group <= groups; group++) {
    const column = load<i32>(columns + 4 * group);
    if (!column) continue;
    const start = groupStart(group);
    if (!(start ? holdPart(kind, start, groupEnd(group)) && putHeld(column) : put(column, NULL, 0, 0))) return false;
  }
  return true;
}

/** Replaces every match in the text in hand. The regex must have no empty match. */
export function replace(regex: i32, template: i32, groups: i32): bool {
  let copied = valueStart;
  let out = made;
  startSearching(valueStart, valueEnd, groups);
  for (let end = search(regex, copied); end !== NO_MATCH; end = search(regex, copied)) {
    if (end === GAVE_UP) return false;
    store<i32>(REGEX_GROUPS, matchStart);
    store<i32>(REGEX_GROUPS, end, 4);
    out = append(out, copied, matchStart - copied);
    for (let at = template + 4; at < listEnd(template); at += 4) {
      const part = load<i32>(at);
      if (part > 0) out = append(out, constantBytes(part), constantLength(part));
      else if (groupStart(~part)) out = append(out, groupStart(~part), groupEnd(~part) - groupStart(~part));
    }
    copied = end;
    clearGroups(groups);
  }
  out = append(out, copied, valueEnd - copied);
  return out !== 0 && holdMadeText(out);
}

/** 0 once there is no room. */
function append(out: i32, from: i32, length: i32): i32 {
  return out && hasRoom(out - made + length) ? copyBytes(out, from, length) : 0;
}
