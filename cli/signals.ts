import { report } from "./terminal.ts";

export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/**
 * How long aborted work may take to clean up. Without a limit, a write to a stalled pipe would hold the process for
 * ever.
 */
const GRACE_MS = 2000;

/**
 * Runs `work`, aborting it on a signal. Once it has ended, or at a second signal, `tidy` is called and the process
 * dies of that signal, so that a shell loop around the command stops too.
 */
export async function interruptible<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
  tidy: () => void = () => {},
): Promise<Result> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  const finish = () => {
    for (const name of SIGNALS) process.off(name, onSignal);
    if (received === undefined) return;
    report(`error: stopped by ${received}.`, { level: "warning", event: "stopped", signal: received });
    tidy();
    process.removeAllListeners(received);
    process.kill(process.pid, received);
  };
  const onSignal = (name: NodeJS.Signals) => {
    if (received !== undefined) return finish();
    received = name;
    setTimeout(finish, GRACE_MS);
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  try {
    return await work(controller.signal);
  } finally {
    finish();
  }
}
