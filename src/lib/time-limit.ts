import { type Context, createContext, Script } from "node:vm";
import { EventmillError, messageOf } from "./errors.ts";
import { hostName } from "./host.ts";

/** How long a batch runs under one timeout. After that, the current item is timed by itself. */
const SLICE_MS = 50;
const UNTIMED_BETWEEN_LOOKS = 8;
const LONGEST_PROBE_SECONDS = 3;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** V8 stops a RegExp at a timeout. Bun's engine runs it on, and may then give up and report no match. */
export const canStopRegExp = hostName !== "Bun";

/** Timed work sets `mayBeLong`, which makes the engine check the clock before the next record. */
export const stretch = { mayBeLong: false };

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
  while (results.length < items.length) mapOneStretch(items, compute, limitMs, results);
  return results;
}

/**
 * One time slice of `mapWithinLimit`, for a caller that yields to the event loop in between. It adds at least one
 * result, and stops after the current item once the slice is over, or after a result that `isLast`. Without `limitMs`
 * nothing is timed.
 */
export function mapOneStretch<Item, Result>(
  items: readonly Item[],
  compute: (item: Item) => Result,
  limitMs: number | undefined,
  results: (Result | Error)[],
  isLast?: (result: Result) => boolean,
): void {
  if (results.length >= items.length) return;
  const computeWhile = (goesOn: () => boolean) => () => {
    do {
      const at = results.length;
      try {
        const result = compute(items[at]);
        results[at] = result;
        if (isLast?.(result)) return;
      } catch (error) {
        results[at] = error instanceof Error ? error : new Error(messageOf(error), { cause: error });
      }
    } while (results.length < items.length && goesOn());
  };
  if (limitMs === undefined) {
    const until = performance.now() + SLICE_MS;
    computeWhile(() => results.length % UNTIMED_BETWEEN_LOOKS !== 0 || performance.now() < until)();
    return;
  }
  if (
    finishesWithin(
      Math.min(SLICE_MS, limitMs),
      computeWhile(() => true),
    )
  )
    return;
  const stopped = results.length;
  if (stopped === items.length) return;
  const computeOne = computeWhile(() => false);
  runAlone(limitMs, () => results.length === stopped && computeOne());
  if (results.length === stopped) results.push(new TimeLimitError(limitMs));
}

/** A timeout counts wall time. Work that got less CPU time than the limit is retried with a longer timeout. */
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

interface Runner {
  script: Script;
  context: Context;
}

let runner: Runner | undefined;

/** Runs `work` once, and stops it wherever it is after `timeoutMs` of wall time. */
export function finishesWithin(timeoutMs: number, work: () => void): boolean {
  runner ??= newRunner();
  return finishesIn(runner, timeoutMs, work);
}

/** Older releases of Bun and Deno take a timeout and ignore it, which must not pass for a limit. */
function newRunner(): Runner {
  const made = { script: new Script("work()"), context: createContext({}) };
  if (hostName === "Node") return made;
  const until = process.uptime() + LONGEST_PROBE_SECONDS;
  const spin = () => {
    while (process.uptime() < until);
  };
  if (!finishesIn(made, 1, spin)) return made;
  const problem = `This release of ${hostName} cannot stop work at a time limit, which regexes, schemas and snippets need`;
  throw new EventmillError("unsupported_host", `${problem}. Upgrade it, or use Node.`);
}

function finishesIn({ script, context }: Runner, timeoutMs: number, work: () => void): boolean {
  context.work = work;
  stretch.mayBeLong = true;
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
