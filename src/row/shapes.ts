// Adding keys one by one, in code that every shape shares, takes V8 several times as long as an object literal.
// So a list of columns that keeps coming back gets a literal of its own. Its code holds only numbers: names are arguments.
import type { Int64Mode, JsonValue } from "../lib/values/plain.ts";
import { plainCell } from "./cells.ts";
import type { Names } from "./names.ts";
import type { Page } from "./page.ts";

type Builder = (page: Page, record: number, offsets: Int32Array, int64: Int64Mode) => Record<string, JsonValue>;

interface Shape {
  readonly ids: Int32Array;
  readonly builder: Builder | undefined;
}

/** V8 keeps a larger literal as a dictionary. */
export const WIDEST_SHAPE = 128;
const SLOTS = 1024;
const MOST_BUILDERS = 256;
/** Compiling costs as much as converting this many rows. */
const WORTH_COMPILING = 250;

let table: Names | undefined;
let shapes: (Shape | undefined)[] = [];
/** For each slot, a majority vote: the most frequent hash, and its lead in rows. */
const leaders = new Int32Array(2 * SLOTS);
let last: Shape | undefined;
let compiled = 0;
let serial = 0;

export function shapeOf(names: Names, ids: Int32Array, count: number): Builder | undefined {
  if (table !== names) {
    table = names;
    shapes = new Array(SLOTS).fill(undefined);
    compiled = 0;
    last = undefined;
  }
  if (last && isSame(last.ids, ids, count)) return last.builder;
  let hash = count;
  for (let index = 0; index < count; index++) hash = (Math.imul(hash, 31) + ids[index]) | 0;
  const slot = Math.imul(hash, 0x9e3779b1) >>> 22;
  const shape = shapes[slot];
  if (shape && isSame(shape.ids, ids, count)) {
    last = shape;
    return shape.builder;
  }

  if (leaders[2 * slot + 1] === 0) leaders[2 * slot] = hash;
  leaders[2 * slot + 1] += leaders[2 * slot] === hash ? 1 : -1;
  if (leaders[2 * slot + 1] < WORTH_COMPILING) return undefined;
  leaders[2 * slot + 1] = 0;
  if (compiled++ < MOST_BUILDERS) {
    const own = ids.slice(0, count);
    shapes[slot] = { ids: own, builder: compileBuilder(Array.from(own, (id) => names.list[id])) };
  }
  return undefined;
}

function isSame(known: Int32Array, ids: Int32Array, count: number): boolean {
  if (known.length !== count) return false;
  for (let index = 0; index < count; index++) if (known[index] !== ids[index]) return false;
  return true;
}

/** Gives nothing where the host forbids making code. */
function compileBuilder(keys: readonly string[]): Builder | undefined {
  const parameters = keys.map((_, index) => `key${index}`);
  const members = parameters.map((key, index) => `[${key}]: read(page, record, offsets[${index}], int64)`);
  // The serial number keeps V8 from sharing one function, and its type feedback, between shapes of one width.
  const code = `return (page, record, offsets, int64) => ({ ${members.join(", ")} }); // ${serial++}`;
  try {
    return new Function("read", ...parameters, code)(plainCell, ...keys);
  } catch {
    return undefined;
  }
}
