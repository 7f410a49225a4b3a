import { copyEntry, ENTRY_WORDS, sortEntries } from "../key-entries.ts";
import { BLOCK_ENTRIES, type Blocks, blockOf, firstHashOf, newRun, type SortedRun, tickOf } from "./sorted-run.ts";

/**
 * A merge in progress. Entries that belong in blocks before `next` are in the target already, and the rest are in the
 * sources.
 */
export interface Merge {
  sources: SortedRun[];
  target: SortedRun;
  next: number;
}

/** Target blocks that are sorted together: few enough to stay in the processor's cache. */
const STRIDE = 64;

export function startMerge(id: number, sources: SortedRun[]): Merge {
  const count = sources.reduce((sum, run) => sum + run.count, 0);
  const oldest = Math.min(...sources.map((run) => run.oldest));
  const newest = Math.max(...sources.map((run) => run.newest));
  return { sources, target: newRun(id, count, oldest, newest), next: 0 };
}

/** Moves about `budget` entries, dropping repeats and whatever is older than `horizon`. Says whether that was all. */
export function advanceMerge(blocks: Blocks, merge: Merge, budget: number, horizon: number): boolean {
  const { sources, target } = merge;
  const stop = Math.min(target.blocks, merge.next + Math.ceil(budget / BLOCK_ENTRIES));
  while (merge.next < stop) {
    const low = firstHashOf(target, merge.next);
    merge.next = Math.min(stop, merge.next + STRIDE);
    const high = firstHashOf(target, merge.next);
    blocks.write(target, keepNewest(sortEntries(gather(blocks, merge, low, high, horizon), low, high)));
    for (const run of sources) {
      for (let block = blockOf(run, low); block < blockOf(run, high); block++) {
        // An expired block is checked too, since lmdb frees whichever pages a damaged one names.
        if (run.newest < horizon) blocks.readChecked(run, block);
        blocks.remove(run, block);
      }
    }
  }
  return merge.next === target.blocks;
}

function gather(blocks: Blocks, { sources, target }: Merge, low: number, high: number, horizon: number): Uint32Array {
  let gathered = new Uint32Array((blockOf(target, high) - blockOf(target, low) + 1) * BLOCK_ENTRIES * ENTRY_WORDS);
  let end = 0;
  const targetTick = tickOf(target);
  for (const run of sources.filter(({ newest }) => newest >= horizon)) {
    const tick = tickOf(run);
    for (let block = blockOf(run, low); block <= blockOf(run, high - 1); block++) {
      const entries = blocks.readChecked(run, block);
      if (end + entries.length > gathered.length) {
        const larger = new Uint32Array(2 * (end + entries.length));
        larger.set(gathered);
        gathered = larger;
      }
      for (let at = 0; at < entries.length; at += ENTRY_WORDS) {
        const time = run.oldest + entries[at + 3] * tick;
        if (entries[at] < low || entries[at] >= high || time < horizon) continue;
        copyEntry(entries, at, gathered, end, Math.ceil((time - target.oldest) / targetTick));
        end += ENTRY_WORDS;
      }
    }
  }
  return gathered.subarray(0, end);
}

/** Removes repeated keys from sorted entries, in place. Each key keeps its latest time. */
export function keepNewest(entries: Uint32Array): Uint32Array {
  let end = 0;
  for (let at = 0; at < entries.length; at += ENTRY_WORDS) {
    let twin = end - ENTRY_WORDS;
    for (; twin >= 0 && entries[twin] === entries[at]; twin -= ENTRY_WORDS) {
      if (entries[twin + 1] === entries[at + 1] && entries[twin + 2] === entries[at + 2]) break;
    }
    if (twin >= 0 && entries[twin] === entries[at]) {
      entries[twin + 3] = Math.max(entries[twin + 3], entries[at + 3]);
    } else {
      copyEntry(entries, at, entries, end, entries[at + 3]);
      end += ENTRY_WORDS;
    }
  }
  return entries.subarray(0, end);
}
