import type { PageRow } from "../../src/row/page-row.ts";

const BLOCK = 1 << 16;
/** Twelve bytes for each of about 10 million events, which is what the default dedupe store promises to remember. */
const MOST_BLOCKS = 160;

interface Block {
  readonly lows: Int32Array;
  readonly highs: Int32Array;
  readonly lines: Uint32Array;
}

type Key = Pick<PageRow, "high" | "low" | "extra">;

/**
 * Where each dedupe key was first seen. It is an unindexed log, since it is written for every event and read for few.
 */
export class FirstSeen {
  private readonly blocks: (Block | undefined)[] = [];
  /** Each source, with the number of events before it. */
  private readonly sources: { name: string | undefined; start: number }[] = [];
  private size = 0;

  add(row: PageRow): void {
    const { blocks, sources } = this;
    const { name } = row.origin;
    if (sources.length === 0 || sources[sources.length - 1].name !== name) sources.push({ name, start: this.size });
    const at = this.size++ % BLOCK;
    if (at === 0) {
      blocks.push({ lows: new Int32Array(BLOCK), highs: new Int32Array(BLOCK), lines: new Uint32Array(BLOCK) });
      if (blocks.length > MOST_BLOCKS) blocks[blocks.length - MOST_BLOCKS - 1] = undefined;
    }
    const block = blocks[blocks.length - 1] as Block;
    block.lows[at] = row.low;
    block.highs[at] = row.high ^ row.extra;
    block.lines[at] = row.line;
  }

  find({ high, low, extra }: Key): { source: string | undefined; line: number } | undefined {
    for (const [index, block] of this.blocks.entries()) {
      if (!block) continue;
      for (let at = block.lows.indexOf(low | 0); at >= 0; at = block.lows.indexOf(low | 0, at + 1)) {
        if (block.highs[at] !== (high ^ extra)) continue;
        const source = this.sources.findLast(({ start }) => start <= index * BLOCK + at);
        return { source: source?.name, line: block.lines[at] };
      }
    }
    return undefined;
  }
}
