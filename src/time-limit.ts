import { type Context, createContext, Script } from "node:vm";

/** How long a batch runs before the item then in hand is timed on its own. */
const SLICE_MS = 50;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** One item used the whole time limit. */
export class TimeLimitError extends Error {
  override name = "TimeLimitError";

  constructor(readonly limitMs: number) {
    super(`the work took more than ${limitMs} ms`);
  }
}

/**
 * Maps a batch under one timeout, since each timeout starts a thread (about 90 µs). An item that throws has the error
 * in its place, and one that alone takes `limitMs` of CPU time has a `TimeLimitError`.
 * `compute` must be pure: it can be stopped anywhere, with no `finally` run, and called again on the same item.
 */
export function mapWithinLimit<Item, Result>(
  items: readonly Item[],
  compute: (item: Item) => Result,
  limitMs: number,
): (Result | Error)[] {
  const results: (Result | Error)[] = [];
  const computeUpTo = (end: number) => () => {
    while (results.length < end) {
      try {
        results.push(compute(items[results.length]));
      } catch (error) {
        results.push(error instanceof Error ? error : new Error(String(error), { cause: error }));
      }
    }
  };
  while (results.length < items.length) {
    finishesWithin(Math.min(SLICE_MS, limitMs), computeUpTo(items.length));
    const stopped = results.length;
    if (stopped === items.length) break;
    runAlone(limitMs, computeUpTo(stopped + 1));
    if (results.length === stopped) results.push(new TimeLimitError(limitMs));
  }
  return results;
}

/** A timeout counts wall time, so work that had less of the CPU than the limit is tried again with longer. */
function runAlone(limitMs: number, work: () => void): void {
  let timeoutMs = limitMs * 1.2;
  for (;;) {
    const before = cpuMs();
    if (finishesWithin(timeoutMs, work)) return;
    const usedMs = cpuMs() - before;
    if (usedMs >= limitMs) return;
    timeoutMs *= Math.min(4, (1.3 * limitMs) / usedMs);
  }
}

function cpuMs(): number {
  // Before Node 22.19 there is only the whole process's time, which other threads add to.
  const { user, system } = (process as { threadCpuUsage?(): NodeJS.CpuUsage }).threadCpuUsage?.() ?? process.cpuUsage();
  return (user + system) / 1000;
}

let runner: { script: Script; context: Context } | undefined;

/** Runs `work` once, and stops it wherever it is after `timeoutMs` of wall time. */
export function finishesWithin(timeoutMs: number, work: () => void): boolean {
  runner ??= { script: new Script("work()"), context: createContext({ work }) };
  const { script, context } = runner;
  context.work = work;
  try {
    script.runInContext(context, { timeout: Math.min(Math.ceil(timeoutMs), LONGEST_TIMEOUT_MS) });
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
    throw error;
  } finally {
    context.work = undefined;
  }
}
