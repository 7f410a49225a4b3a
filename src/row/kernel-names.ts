// Keeps the kernel's two caches, of keys that it has scanned and names that it writes, in step with a table of names.
import { kernel } from "../kernel/kernel.ts";
import { INPUT, LONGEST_NAME, NAME_COUNT, NAME_ENDS, NAME_TEXT, NAME_TEXT_BYTES } from "../kernel/layout.ts";
import type { Names } from "./names.ts";

/** Whether the kernel can write each name by its id. */
const writable = new Uint8Array(NAME_COUNT);
let table: Names | undefined;
let offered = 0;

/** Call before scanning JSON, so that keys come back as ids in `names`. */
export function scanWith(names: Names): void {
  if (table === names) return;
  if (table) kernel.run.forgetKeys();
  writable.fill(0, 0, offered);
  table = names;
  offered = 0;
  kernel.nameOfKey = (start, end) => {
    const key = kernel.bytes.toString("utf8", INPUT + start, INPUT + end);
    return names.id(key.includes("\\") ? JSON.parse(`"${key}"`) : key);
  };
}

/** Call before writing. Returns which ids the kernel knows; the others must be spelled out for it. */
export function writeWith(names: Names): Uint8Array {
  scanWith(names);
  const { bytes, words } = kernel;
  for (; offered < Math.min(names.list.length, NAME_COUNT); offered++) {
    const text = spellName(names.list[offered]);
    const start = words[(NAME_ENDS >> 2) + offered];
    const fits = Buffer.byteLength(text) <= LONGEST_NAME && start + LONGEST_NAME <= NAME_TEXT_BYTES;
    words[(NAME_ENDS >> 2) + offered + 1] = fits ? start + bytes.write(text, NAME_TEXT + start, LONGEST_NAME) : start;
    writable[offered] = fits ? 1 : 0;
  }
  return writable;
}

export function spellName(name: string): string {
  return `,${JSON.stringify(name)}:`;
}
