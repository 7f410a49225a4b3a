import { setTimeout as sleep } from "node:timers/promises";

export const RETRY_TIMES = { firstPauseMs: 250 };

/**
 * The pauses double, and come to about a minute in all. A store goes on refusing for that long while it scales up, and
 * the AWS SDK's own tries are over in a second or two.
 */
export const MOST_RETRIES = 8;

/**
 * Waits before a retry, counted from 0. The jitter keeps workers from coming back together. If one of the signals is
 * aborted, it throws that one's reason.
 */
export async function backOff(retry: number, ...signals: (AbortSignal | undefined)[]): Promise<void> {
  const signal = AbortSignal.any(signals.filter((each) => each !== undefined));
  const ms = RETRY_TIMES.firstPauseMs * 2 ** retry * (0.5 + Math.random());
  await sleep(ms, undefined, { signal }).catch(() => signal.throwIfAborted());
}

/** What a store says when it is busy, or a proxy when it cannot reach the store. */
export function isTransientStatus(status: number | undefined): boolean {
  return status !== undefined && [408, 429, 500, 502, 503, 504].includes(status);
}

const outages = new WeakSet<object>();

/** Notes the status of the reply that an error comes from, for `isOutage`. */
export function withStatus<Failure extends Error>(error: Failure, status: number | undefined): Failure {
  if (isTransientStatus(status)) outages.add(error);
  return error;
}

/** Whether a request had all its tries, and the last reply still said to try later. */
export function isOutage(error: unknown): error is Error & { code: string } {
  return outages.has(error as object);
}
