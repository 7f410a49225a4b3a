import { EventmillError } from "../../src/lib/errors.ts";
import { type InputRecord, type StagedCopy, updateRecord } from "../ledger.ts";
import { tempName } from "../names.ts";
import { dropReplacedRounds } from "../replay/rounds.ts";
import { filesOfCopy } from "./copy.ts";
import { type Job, superseded, sweepInput } from "./job.ts";
import { pinOutputName } from "./output-name.ts";
import { publish } from "./publish/publish.ts";
import { stageResults } from "./results.ts";
import type { Runner } from "./runners/runner.ts";
import type { StageRequest, StageResult } from "./stage.ts";

/** What it takes to stage one input. */
export interface StagingTask {
  runner: Runner;
  input: StageRequest["input"];
  threads?: number;
  room?: StageRequest["room"];
  onBytes?(read: number): void;
}

/** The fields that a read gives to an input's record. */
export type MadeCopy = { copy: StagedCopy } & Pick<StageResult, "version" | "stats">;

/** An input that is no longer listed has no source. */
export type FinishingTask = Omit<StagingTask, "input"> & Partial<StagingTask>;

/** Reads a waiting input, and stages it. */
export async function stageInput(job: Job, record: InputRecord, task: StagingTask) {
  return storeCopy(job, record, await makeCopy(job, record, task));
}

/** Marks an input as staged. The first staged copy wins, so the record that comes back may be another worker's. */
export async function storeCopy(job: Job, record: InputRecord, { copy, version, stats }: MadeCopy) {
  const current = await updateRecord(job.ledger, record.id, ({ epoch, part, state }) =>
    epoch === record.epoch && part === record.part && (state === "waiting" || state === "failed")
      ? { state: "staged", version, stats, copy, schema: job.settings.schema, error: undefined, suspect: undefined }
      : undefined,
  );
  const hasWon = current?.copy?.name === copy.name;
  if (!hasWon) await dropCopy(job, copy.name);
  if (current?.epoch !== record.epoch) throw superseded();
  return { record: current, hasWon };
}

/** Publishes a staged input and tidies up. Its source is needed only if someone has deleted the staged copy. */
export async function finishInput(job: Job, staged: InputRecord, task: FinishingTask): Promise<InputRecord> {
  let record = await pinOutputName(job, staged);
  if (!record.replayOf) await dropReplacedRounds(job, record);
  async function finish(): Promise<InputRecord> {
    if (record.copy?.runWideConfig) record = await stageResults(job, record, task.runner);
    return publish(job, record);
  }
  let done: InputRecord;
  try {
    done = await finish();
  } catch (error) {
    const [current] = await job.ledger.read([record.id]);
    if (current?.copy?.name !== record.copy?.name) throw superseded();
    if (!(await isCopyLost(job, record, error))) throw error;
    record = await restage(job, record, task);
    done = await finish();
  }
  if (record.replayOf) await dropReplacedRounds(job, record);
  // If this fails, the next run deletes the files.
  await sweepInput(job, record.id, record.part).catch(() => {});
  return done;
}

/** Reads an input into a copy, which is durable unless it fits the task's `room` and is `held`. */
export async function makeCopy(
  job: Job,
  record: InputRecord,
  task: StagingTask,
): Promise<MadeCopy & Pick<StageResult, "held">> {
  const { settings, output, ledger, signal, reporter } = job;
  const { runner, input, threads, room, onBytes } = task;
  const request = {
    settings,
    output,
    input,
    name: record.name,
    fileDate: record.fileDate,
    context: record.context,
    copy: tempName(record),
    threads,
    room,
  };
  const hooks = { signal, onBytes, onWarning: reporter.pass.bind(reporter) };
  const { digest, version, stats, held } = await runner.stage(request, hooks).catch(async (error) => {
    // A thread or a process that has died could not delete its files.
    await dropCopy(job, request.copy).catch(() => {});
    throw error;
  });
  const copy: StagedCopy = { name: request.copy, digest, batch: record.copy?.batch ?? ledger.batch };
  if (settings.runWide) copy.runWideConfig = settings.config;
  return { copy, version, stats, ...(held && { held }) };
}

export async function dropCopy({ folder }: Job, name: string): Promise<void> {
  await folder.remove(await folder.listTemp(name));
}

async function isCopyLost({ folder }: Job, { copy, stats }: InputRecord, error: unknown): Promise<boolean> {
  if (error instanceof EventmillError && error.code === "staged_copy_lost") return true;
  const files = filesOfCopy(copy as StagedCopy, Boolean(stats?.rejected));
  const found = await Promise.all(files.map((name) => folder.has(name).catch(() => true)));
  return found.includes(false);
}

/**
 * Stages an input again after its copy was lost. The claims made for that copy are valid only if the new one has the
 * same events.
 */
async function restage(job: Job, record: InputRecord, task: FinishingTask): Promise<InputRecord> {
  const made = task.input && (await makeCopy(job, record, { ...task, input: task.input }));
  const claimed = record.copy?.resultsOf ?? record.copy;
  if (made && (made.copy.digest === claimed?.digest || !job.settings.dedupe)) {
    // Without dedupe, a new copy may hold different events, which the stored schema need not fit.
    const fields = job.settings.dedupe ? made : { ...made, schema: job.settings.schema };
    const current = await updateRecord(job.ledger, record.id, ({ copy }) =>
      copy?.name === record.copy?.name ? fields : undefined,
    );
    if (current?.copy?.name === made.copy.name) return current;
  }
  if (made) await dropCopy(job, made.copy.name);
  const message =
    "it was interrupted, its staged copy under _tmp is missing or damaged, and the input has changed or gone. Put one of them back, or start again with --redo.";
  throw new EventmillError("staged_copy_lost", message);
}
