import { SourceError } from "../../lib/errors.ts";
import { didYouMean } from "../../lib/suggest.ts";
import type { Reading } from "../../sources/source.ts";
import { OPEN_ARRAY, OPEN_OBJECT } from "./extent.ts";

/** What to do with a value. `probe` yields it, unless it turns out to be a `Records` wrapper. */
export type ValueAction = "yield" | "enter" | "skip" | "probe";

interface ValuePosition {
  /** How many containers are around the value. */
  readonly depth: number;
  /** Its key; none in an array, or at the top. */
  readonly key: string | undefined;
  readonly line: number;
}

/** Says which values of one source are its records. */
export interface ElementFilter {
  choose(firstByte: number, position: ValuePosition): ValueAction;
  end?(): void;
}

const KEYS_SHOWN = 12;

export function byDefault(reading: Reading): ElementFilter {
  return {
    choose(first, { depth, key, line }) {
      if (depth === 0) return first === OPEN_ARRAY ? "enter" : first === OPEN_OBJECT ? "probe" : "yield";
      if (key === undefined) return "yield";
      if (first === OPEN_ARRAY || first === OPEN_OBJECT) {
        const message = `only the array under the first key is unpacked; ${JSON.stringify(key)} beside it was skipped.`;
        reading.warn("values_skipped", `${message} Set "path" to choose.`, line);
      }
      return "skip";
    },
  };
}

export function byDepth(startDepth: number, reading: Reading): ElementFilter {
  let hasYielded = false;
  let hasSkipped = false;
  return {
    choose(first, { depth, key, line }) {
      if (depth < startDepth && (first === OPEN_ARRAY || first === OPEN_OBJECT)) return "enter";
      hasYielded ||= first === OPEN_OBJECT;
      if (first === OPEN_OBJECT) return "yield";
      hasSkipped = true;
      // A scalar under a key describes its container; anything else may have been meant as a record.
      if (key === undefined || first === OPEN_ARRAY) {
        reading.warn("values_skipped", `a value that is not an object at depth ${startDepth} was skipped.`, line);
      }
      return "skip";
    },
    end() {
      if (hasSkipped && !hasYielded) {
        reading.warn("nothing_unpacked", `no object lies ${startDepth} containers deep. Check "startdepth".`);
      }
    },
  };
}

export function byPath(path: readonly string[], reading: Reading, source: string | undefined): ElementFilter {
  const shown = JSON.stringify(path.length === 1 ? path[0] : path);
  /** The keys that were there, at the deepest level reached. */
  const seen = { depth: 0, keys: new Set<string>() };
  let wasFound = false;
  /** The line of a top-level value in which the array has not turned up. */
  let searching: number | undefined;
  const finishValue = () => {
    if (searching === undefined) return;
    reading.warn("values_skipped", `this value has no array at the path ${shown}, and was skipped.`, searching);
  };
  return {
    choose(first, { depth, key, line }) {
      if (depth > path.length) return "yield";
      if (depth === 0) {
        finishValue();
        searching = line;
      } else {
        if (depth > seen.depth) Object.assign(seen, { depth, keys: new Set() });
        if (depth === seen.depth && seen.keys.size < KEYS_SHOWN) seen.keys.add(`${key}`.slice(0, 80));
        if (key !== path[depth - 1]) return "skip";
      }
      if (depth < path.length) return first === OPEN_OBJECT ? "enter" : "skip";
      if (first !== OPEN_ARRAY) return "skip";
      wasFound = true;
      searching = undefined;
      return "enter";
    },
    end() {
      if (wasFound) return finishValue();
      const wanted = path[seen.depth - 1];
      const keys = [...seen.keys].map((key) => JSON.stringify(key)).join(", ");
      let hint = `The keys there include ${keys}.${keys && didYouMean(wanted, seen.keys)}`;
      if (seen.keys.has(wanted)) hint = `${JSON.stringify(wanted)} holds another kind of value.`;
      if (seen.depth === 0) hint = 'The data has no top-level keys; for a top-level array, leave "path" out.';
      throw new SourceError("path_not_found", source, `unpack_json_array found no array at the path ${shown}. ${hint}`);
    },
  };
}
