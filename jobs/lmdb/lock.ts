import { join } from "node:path";
import { EventmillError } from "../../src/lib/errors.ts";
import { JOB_STATE, stateErrorOf } from "./faults.ts";
import { openLmdb } from "./open.ts";

const LOCK_FILE = "running.mdb";

/**
 * Makes this the only job on a state folder, until the returned function is called. The lock is a read transaction
 * on an empty database: lmdb ties each reader to a lock of the operating system, which ends with its process however
 * that dies. A file with a process id could outlive it, and ids repeat, above all in containers.
 */
export async function lockState(folder: string): Promise<() => Promise<void>> {
  const path = join(folder, LOCK_FILE);
  const root = await openLmdb(path, { isDisposable: true }).catch((error) => {
    throw stateErrorOf(error, path, JOB_STATE, "open");
  });
  let holder: string | undefined;
  let reader: { done(): void } | undefined;
  try {
    // The write transaction makes checking and taking the lock one atomic step.
    root.transactionSync(() => {
      root.readerCheck();
      holder = /^\s*(\d+)\s+\S+\s+\d+$/m.exec(root.readerList())?.[1];
      if (!holder) reader = root.useReadTransaction();
    });
  } catch (error) {
    // A live process in another container has the same process id, and so holds our slot in the lock file.
    if (!/temporarily unavailable/i.test(`${error}`)) throw stateErrorOf(error, path, JOB_STATE, "open");
    holder = `${process.pid} in another container`;
  } finally {
    if (!reader) await root.close();
  }
  if (!reader) {
    const message = `another job (process ${holder}) is already running on the state folder ${folder}, and holds its lock. Wait for it to end, or stop it.`;
    throw new EventmillError("state_locked", message);
  }
  return () => {
    reader?.done();
    return root.close();
  };
}
