// Time limits and retries for the requests to Azure and Google. Neither's library limits how long a request may take.
import { EventmillError, messageOf } from "../../../src/lib/errors.ts";
import { isAbortOf, withGrace } from "../grace.ts";
import { backOff, isTransientStatus, MOST_RETRIES, withStatus } from "./retries.ts";

export const REQUEST_TIMES = {
  /** How long a try may take. It gets as long again for each 4 MiB that it sends. */
  tryMs: 60_000,
};

/** Fewer than for a store that says it is busy, so that a wrong address shows within seconds. */
const CONNECTION_RETRIES = 5;
const TRANSIENT_CODES = /^E(?:CONN(?:RESET|REFUSED|ABORTED)|PIPE|TIMEDOUT|AI_AGAIN|(?:HOST|NET)UNREACH)$/;

/** The store's own answer to a request that it did not carry out. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
    /** The store's name for it, such as `BlobArchived`. */
    readonly reason: string | undefined,
  ) {
    super(message);
  }
}

/** A try that went wrong in a way that the next may not. */
export class TransientError extends Error {}

/** What a request is about: the code of its errors, and the URL that they name. */
export interface Subject {
  code: string;
  url: string;
}

export interface RequestOptions {
  /** The size of its body. */
  bytes?: number;
  /** Ends the request, and a body that it has returned. */
  signal?: AbortSignal;
  /** Ends the waits between tries at once, and a try after its grace. */
  jobSignal?: AbortSignal;
}

/** Makes a request that is safe to repeat, until it succeeds, fails for good, or has had its tries. */
export async function retried<Reply>(
  subject: Subject,
  request: (signal: AbortSignal) => Promise<Reply>,
  options: RequestOptions = {},
): Promise<Reply> {
  for (let retries = 0; ; retries++) {
    try {
      return await tryOnce(request, options);
    } catch (cause) {
      if (cause instanceof EventmillError || isAbortOf(options.jobSignal, cause)) throw cause;
      if (retries >= retriesFor(cause) || options.signal?.aborted) throw failure(subject, cause);
    }
    await backOff(retries, options.signal, options.jobSignal);
  }
}

export function failure({ code, url }: Subject, cause: unknown): EventmillError {
  const kind = cause instanceof Refusal ? ` (${cause.reason ? `${cause.reason}, ` : ""}HTTP ${cause.status})` : "";
  // When every address of a host refuses, the error has a code and no message.
  const message = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
  const error = new EventmillError(code, `${url}: ${message}${kind}`, { cause });
  return withStatus(error, cause instanceof Refusal ? cause.status : undefined);
}

/** The store's answer behind an error of `retried`, if it gave one. */
export function refusalOf(error: unknown): Refusal | undefined {
  const { cause } = error as Error;
  return cause instanceof Refusal ? cause : undefined;
}

function tryOnce<Reply>(
  request: (signal: AbortSignal) => Promise<Reply>,
  { bytes = 0, signal, jobSignal }: RequestOptions,
): Promise<Reply> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  signal?.addEventListener("abort", () => controller.abort(), { once: true });
  const ms = REQUEST_TIMES.tryMs * (1 + bytes / 2 ** 22);
  let timer: NodeJS.Timeout;
  return new Promise<Reply>((resolve, reject) => {
    timer = setTimeout(() => {
      reject(new TransientError(`the server did not answer in ${Math.round(ms / 1000)} s`));
      controller.abort();
    }, ms);
    withGrace(request(controller.signal), jobSignal, () => controller.abort()).then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

function retriesFor(error: unknown): number {
  if (error instanceof Refusal) return isTransientStatus(error.status) ? MOST_RETRIES : 0;
  const isTransient =
    error instanceof TransientError || TRANSIENT_CODES.test(`${(error as NodeJS.ErrnoException).code}`);
  return isTransient ? CONNECTION_RETRIES : 0;
}
