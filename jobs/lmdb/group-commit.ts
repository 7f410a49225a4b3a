import { nextTurn } from "../../src/lib/event-loop.ts";

interface Group {
  readonly batches: Uint32Array[];
  readonly written: Promise<void>;
}

/**
 * Writes the keys of concurrent commits in one transaction, since a flush to disk takes as long for many as for one.
 * A group stays open while each turn of the event loop brings it more, so a lone commit waits for no timer.
 */
export class GroupCommit {
  private open: Group | undefined;
  private lastWriteMs = 0;

  /** `write` returns once the keys are on disk. */
  constructor(private readonly write: (keys: Uint32Array) => void) {}

  /** Settles as the write of its group does. */
  add(keys: Uint32Array): Promise<void> {
    if (!this.open) {
      const batches: Uint32Array[] = [];
      this.open = { batches, written: this.gatherAndWrite(batches) };
    }
    this.open.batches.push(keys);
    return this.open.written;
  }

  /** Resolves when no commit is waiting. */
  async drain(): Promise<void> {
    await this.open?.written.catch(() => {});
  }

  private async gatherAndWrite(batches: readonly Uint32Array[]): Promise<void> {
    // Past the time of a write, those who wait lose more than a latecomer gains.
    const deadline = process.uptime() * 1000 + this.lastWriteMs;
    let count: number;
    do {
      count = batches.length;
      await nextTurn();
    } while (batches.length > count && process.uptime() * 1000 < deadline);
    this.open = undefined;
    const start = process.uptime();
    this.write(joined(batches));
    this.lastWriteMs = (process.uptime() - start) * 1000;
  }
}

function joined(batches: readonly Uint32Array[]): Uint32Array {
  if (batches.length === 1) return batches[0];
  const keys = new Uint32Array(batches.reduce((sum, batch) => sum + batch.length, 0));
  let at = 0;
  for (const batch of batches) {
    keys.set(batch, at);
    at += batch.length;
  }
  return keys;
}
