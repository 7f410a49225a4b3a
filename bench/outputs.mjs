// Compares outputs: byte for byte, or column by column so that key order and the spelling of numbers do not count.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { crc32 } from "node:zlib";

const LONG_INTEGER = /(?<=":) ?(-?\d{16,})(?=[,}])/g;

export async function digest(path) {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(chunk);
  return hash.digest("hex");
}

/**
 * For each column, two checksums over all events: `ordered` depends on their order, and `unordered` does not.
 * With `lenient`, null members are left out, for peers that write them for what is absent.
 */
export async function fingerprint(path, { lenient = false } = {}) {
  const columns = new Map();
  let count = 0;
  const note = (name, value) => {
    if (value === null && lenient) return;
    if (typeof value === "object" && value !== null && !Array.isArray(value)) {
      for (const key in value) note(`${name}/${key}`, value[key]);
      return;
    }
    if (!columns.has(name)) columns.set(name, { ordered: 0, unordered: 0 });
    const sums = columns.get(name);
    const hash = crc32(JSON.stringify(value));
    sums.unordered = (sums.unordered + hash) | 0;
    sums.ordered = (sums.ordered + Math.imul(hash, 2 * count + 1)) | 0;
  };
  for await (const line of createInterface({ input: createReadStream(path) })) {
    const event = JSON.parse(line.replace(LONG_INTEGER, '"$1n"'));
    for (const name in event) note(name, event[name]);
    count++;
  }
  return { count, columns };
}

/** Throws unless the outputs agree on every column but those that `differs` matches. */
export function assertSame(label, found, expected, { differs = /$^/, sum = "ordered" } = {}) {
  if (found.count !== expected.count) throw new Error(`${label}: ${found.count} events, not ${expected.count}`);
  const names = new Set([...found.columns.keys(), ...expected.columns.keys()]);
  const wrong = [...names].filter(
    (name) => !differs.test(name) && found.columns.get(name)?.[sum] !== expected.columns.get(name)?.[sum],
  );
  if (wrong.length > 0) throw new Error(`${label}: the output differs from the reference in ${wrong.join(", ")}`);
}
