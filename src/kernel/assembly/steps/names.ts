import { PAIR_SLOT_COUNT, PAIR_SLOTS } from "../../layout";
import { callHost } from "./operands";

/** The name that a host makes of two others, or -1 if it refuses. A small table remembers recent pairs. */
export function derivedName(host: i32, parent: i32, member: i32): i32 {
  const slot = PAIR_SLOTS + 16 * ((((parent * 0x9e3779b1) >>> 16) + member) & (PAIR_SLOT_COUNT - 1));
  if (load<i32>(slot) !== parent || load<i32>(slot, 4) !== member) {
    store<i32>(slot, callHost(host, parent, member, 0) as i32, 8);
    store<i32>(slot, parent);
    store<i32>(slot, member, 4);
  }
  return load<i32>(slot, 8);
}
