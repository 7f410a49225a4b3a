import type { Counts } from "../../../playground/protocol/results.ts";
import type { Stats } from "../../../src/run/stats.ts";

export function countsOf({ read, emitted, duplicates, filtered, rejected, aggregated, warnings }: Stats): Counts {
  return { read, written: emitted, duplicates, filtered, rejected, aggregated, warnings };
}
