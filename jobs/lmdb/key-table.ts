import type { Database, RootDatabase } from "lmdb";
import { KEY_WORDS, SEEN, TOKEN_SEEN } from "../../src/dedupe/store.ts";
import { copyEntry, ENTRY_WORDS, seek, sortEntries, toEntries } from "../key-entries.ts";
import { advanceMerge, keepNewest, type Merge, startMerge } from "./merge.ts";
import { BLOCK_ENTRIES, Blocks, blockOf, firstHashOf, newRun, type SortedRun, tickOf } from "./sorted-run.ts";

interface RunManifest {
  nextId: number;
  runs: SortedRun[];
  merges: Merge[];
}

/** This many runs of similar size are merged into one. */
const FAN_IN = 4;

/**
 * A set of keys with the time at which each was last added, as a log-structured merge tree inside lmdb. One put per key
 * manages 250,000 keys a second, and dirties a page per key once the set is large. Here a batch becomes one sorted run,
 * and each batch pays for a share of the merging in proportion to its size. Write within a transaction.
 * Keys last added before `horizon` count as absent.
 */
export class LmdbKeyTable {
  private readonly blocks: Blocks;
  private readonly db: Database<Buffer, Buffer>;

  constructor(
    root: RootDatabase,
    private readonly meta: Database<unknown, string>,
  ) {
    this.db = root.openDB({ name: "keys", keyEncoding: "binary", encoding: "binary" });
    this.blocks = new Blocks(this.db);
  }

  has(keys: Uint32Array, horizon: number): Uint8Array {
    return this.lookUp(sortEntries(toEntries(keys)), horizon);
  }

  add(keys: Uint32Array, now: number, horizon: number): void {
    this.insert(sortEntries(toEntries(keys)), now, horizon);
  }

  /**
   * `has` and `add` in one. A key that is repeated within the batch is `SEEN` too. With `renew`, seen keys get the new
   * time.
   */
  claim(keys: Uint32Array, now: number, horizon: number, renew: boolean): Uint8Array {
    const sorted = sortEntries(toEntries(keys));
    const verdicts = this.lookUp(sorted, horizon);
    const fresh = new Uint32Array((keys.length / KEY_WORDS) * ENTRY_WORDS);
    let end = 0;
    for (let at = 0; at < sorted.length; at += ENTRY_WORDS) {
      const index = sorted[at + 3];
      let repeat = false;
      for (let other = end - ENTRY_WORDS; !repeat && other >= 0 && fresh[other] === sorted[at]; other -= ENTRY_WORDS) {
        if (fresh[other + 1] !== sorted[at + 1]) continue;
        repeat = fresh[other + 2] === sorted[at + 2];
        if (verdicts[index] !== SEEN) verdicts[index] = repeat ? SEEN : TOKEN_SEEN;
      }
      if (repeat || (verdicts[index] === SEEN && !renew)) continue;
      copyEntry(sorted, at, fresh, end, 0);
      end += ENTRY_WORDS;
    }
    this.insert(fresh.subarray(0, end), now, horizon);
    return verdicts;
  }

  clear(): void {
    this.db.clearSync();
    this.meta.removeSync("runs");
  }

  private manifest(): RunManifest {
    return (this.meta.get("runs") as RunManifest | undefined) ?? { nextId: 1, runs: [], merges: [] };
  }

  private lookUp(sorted: Uint32Array, horizon: number): Uint8Array {
    const verdicts = new Uint8Array(sorted.length / ENTRY_WORDS);
    const { runs, merges } = this.manifest();
    for (const run of runs) this.search(run, sorted, horizon, verdicts);
    for (const { sources, target, next } of merges) {
      const split = seek(sorted, firstHashOf(target, next));
      this.search(target, sorted.subarray(0, split), horizon, verdicts);
      for (const run of sources) this.search(run, sorted.subarray(split), horizon, verdicts);
    }
    return verdicts;
  }

  private search(run: SortedRun, sorted: Uint32Array, horizon: number, verdicts: Uint8Array): void {
    if (run.newest < horizon) return;
    const firstTick = (horizon - run.oldest) / tickOf(run);
    for (let at = 0; at < sorted.length; ) {
      const block = blockOf(run, sorted[at]);
      const limit = firstHashOf(run, block + 1);
      const entries = this.blocks.read(run, block);
      let from = seek(entries, sorted[at]);
      for (; at < sorted.length && sorted[at] < limit; at += ENTRY_WORDS) {
        const hash = sorted[at];
        while (from < entries.length && entries[from] < hash) from += ENTRY_WORDS;
        for (let match = from; match < entries.length && entries[match] === hash; match += ENTRY_WORDS) {
          if (entries[match + 1] !== sorted[at + 1] || entries[match + 3] < firstTick) continue;
          const index = sorted[at + 3];
          if (verdicts[index] !== SEEN) verdicts[index] = entries[match + 2] === sorted[at + 2] ? SEEN : TOKEN_SEEN;
        }
      }
    }
  }

  private insert(sorted: Uint32Array, now: number, horizon: number): void {
    if (sorted.length === 0) return;
    for (let at = 3; at < sorted.length; at += ENTRY_WORDS) sorted[at] = 0;
    const entries = keepNewest(sorted);
    const manifest = this.manifest();
    const run = newRun(manifest.nextId++, entries.length / ENTRY_WORDS, now, now);
    this.blocks.write(run, entries);
    manifest.runs.push(run);
    startMerges(manifest, horizon);
    // With this much work for each insert, a merge ends well before its tier fills again.
    const budget = FAN_IN * Math.max(run.count, BLOCK_ENTRIES);
    manifest.merges = manifest.merges.filter((merge) => {
      if (!advanceMerge(this.blocks, merge, budget, horizon)) return true;
      if (merge.target.count > 0) manifest.runs.push(merge.target);
      return false;
    });
    this.meta.putSync("runs", manifest);
  }
}

/** Merges each full tier of sizes. Expired runs form a tier that is always full, and merge into nothing. */
function startMerges(manifest: RunManifest, horizon: number): void {
  const EXPIRED = -1;
  const tiers = new Map<number, SortedRun[]>();
  for (const run of manifest.runs) {
    const size = Math.max(1, run.count / BLOCK_ENTRIES);
    const tier = run.newest < horizon ? EXPIRED : Math.floor(Math.log(size) / Math.log(FAN_IN));
    tiers.set(tier, [...(tiers.get(tier) ?? []), run]);
  }
  manifest.runs = [];
  for (const [tier, runs] of tiers) {
    if (tier === EXPIRED || runs.length >= FAN_IN) manifest.merges.push(startMerge(manifest.nextId++, runs));
    else manifest.runs.push(...runs);
  }
}
