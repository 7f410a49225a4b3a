// A process that dies cannot record why, and a kill from outside looks the same as a crash. So interrupted tries only
// mark an input as a suspect. A suspect is read in a child process, and fails only if the parent sees that process
// crash.
import { type InputRecord, updateRecord } from "../ledger.ts";
import { type StagingTask, stageInput } from "./input.ts";
import type { Job } from "./job.ts";
import { stageInChild } from "./runners/process-runner.ts";
import { canSend, remoteEntry } from "./runners/remote-runner.ts";
import type { Runner } from "./runners/runner.ts";

const CANNOT_ISOLATE =
  "an earlier try began to read this and did not finish. A kill from outside does that too, but if the process keeps ending here, this input may be crashing it: leave it out.";

/**
 * `stageInput`, for an input that may crash the process. If an earlier try `wasInterrupted`, the input is marked while
 * it is read, so finding a mark means that two tries were interrupted. Marking first tries too would cost every input a
 * flush to disk.
 */
export async function stageOrIsolate(job: Job, record: InputRecord, task: StagingTask, wasInterrupted: boolean) {
  if (cannotBeIsolated(job, record, task.input)) job.reporter.warn("suspect_input", CANNOT_ISOLATE, record.name);
  else if (record.suspect) return stageInput(job, record, { ...task, runner: isolated(task.runner) });
  else if (wasInterrupted) await markSuspect(job, record, true);
  try {
    return await stageInput(job, record, task);
  } catch (error) {
    const hasDied = hasKilledThread(error);
    const isMarked = record.suspect ?? wasInterrupted;
    if (hasDied !== isMarked) await markSuspect(job, record, hasDied || undefined);
    throw error;
  }
}

/**
 * Whether this is a suspect that no child process can read. Such an input is read last, so that it cannot keep the
 * others from their turn.
 */
export function cannotBeIsolated(
  { output, pinsSteps }: Job,
  record: Pick<InputRecord, "suspect">,
  input: StagingTask["input"],
): boolean {
  return record.suspect === true && (pinsSteps || !canSend({ input, output }) || !remoteEntry());
}

export function hasKilledThread(error: unknown): boolean {
  return (error as { code?: string })?.code === "thread_died";
}

function isolated(runner: Runner): Runner {
  return { settings: runner.settings, stage: (...args) => stageInChild(runner, ...args), close: async () => {} };
}

export async function markSuspect(
  { ledger }: Job,
  { id }: Pick<InputRecord, "id">,
  suspect: true | undefined,
): Promise<void> {
  await updateRecord(ledger, id, ({ state }) => (state === "waiting" || state === "failed" ? { suspect } : undefined));
}
