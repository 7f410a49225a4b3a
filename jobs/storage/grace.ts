export const ABORT_TIMES = {
  /** How long a job that is stopping still waits for a store, so that it can tidy up where the store answers. */
  graceMs: 2000,
};

/** Settles as `work` does, unless the job is aborted and the grace runs out. Then it calls `cancel`, and throws the abort's reason. */
export function withGrace<Value>(
  work: Promise<Value>,
  jobSignal: AbortSignal | undefined,
  cancel?: () => void,
): Promise<Value> {
  if (!jobSignal) return work;
  let timer: NodeJS.Timeout | undefined;
  let startGrace: () => void;
  return new Promise<Value>((resolve, reject) => {
    startGrace = () => {
      timer = setTimeout(() => {
        reject(jobSignal.reason);
        cancel?.();
      }, ABORT_TIMES.graceMs);
    };
    if (jobSignal.aborted) startGrace();
    else jobSignal.addEventListener("abort", startGrace, { once: true });
    work.then(resolve, reject);
  }).finally(() => {
    clearTimeout(timer);
    jobSignal.removeEventListener("abort", startGrace);
  });
}

export function isAbortOf(jobSignal: AbortSignal | undefined, error: unknown): boolean {
  return jobSignal?.aborted === true && error === jobSignal.reason;
}
