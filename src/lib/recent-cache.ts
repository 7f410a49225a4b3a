/**
 * Keeps at least the `size` entries that were used last, and at most twice as many. It drops the older half at once,
 * so a hit costs one lookup, where a strict LRU would also reorder.
 */
export class RecentCache<Key, Item> {
  private recent = new Map<Key, Item>();
  private older = new Map<Key, Item>();

  /** `own` gives a key that is safe to keep. */
  constructor(
    private readonly size: number,
    private readonly own: (key: Key) => Key = (key) => key,
  ) {}

  get(key: Key): Item | undefined {
    let item = this.recent.get(key);
    if (item !== undefined) return item;
    item = this.older.get(key);
    if (item !== undefined) this.set(key, item);
    return item;
  }

  set(key: Key, item: Item): void {
    if (this.recent.size >= this.size) [this.older, this.recent] = [this.recent, new Map()];
    this.recent.set(this.own(key), item);
  }
}
