import { NAME_COUNT, NAME_VERDICTS } from "../../layout";
import { byteAt } from "../bytes";
import { callHost } from "./operands";

const UNTESTED = 0;
const HARMLESS = 1;
const SUSPECT = 2;

/** Whether a name may have been meant where a column is missing. The host is asked once for each name. */
export function isSuspect(name: i32, host: i32): bool {
  if (name >= NAME_COUNT) return true;
  if (byteAt(NAME_VERDICTS + name) === UNTESTED)
    store<u8>(NAME_VERDICTS + name, callHost(host, name, 0, 0) ? SUSPECT : HARMLESS);
  return byteAt(NAME_VERDICTS + name) === SUSPECT;
}
