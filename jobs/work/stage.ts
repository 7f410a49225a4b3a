import { createHash } from "node:crypto";
import type { Pipeline } from "../../api/pipeline.ts";
import { KEY_WORDS } from "../../src/dedupe/store.ts";
import type { Warning } from "../../src/lib/errors.ts";
import { parseJson } from "../../src/lib/values/parse-json.ts";
import { keyedOutput } from "../../src/run/keyed-output.ts";
import { RejectLimit } from "../../src/run/reject-limit.ts";
import { rejectLine } from "../../src/run/replay/reject-line.ts";
import { PipelineRun, type Run } from "../../src/run/run.ts";
import { firstHalf, secondHalf } from "../../src/run/run-wide/halves.ts";
import { noCounts } from "../../src/run/totals.ts";
import { bytesOf } from "../key-entries.ts";
import { isPlain } from "../layout.ts";
import { addStats, type JobSettings, settleOf } from "../ledger.ts";
import { openFolder, openInput } from "../storage/index.ts";
import type { Address } from "../storage/storage.ts";
import type { VersionedSource } from "../storage/versions.ts";
import type { IngestStats } from "../types.ts";
import { CopyWriter, type HeldCopy } from "./copy.ts";

/** The index has four words for each event: the length of its line, and its key. */
export const INDEX_WORDS = 1 + KEY_WORDS;
const PROGRESS_MS = 200;

export interface StageRequest {
  settings: JobSettings;
  name: string;
  /** An address can be sent to a thread; a user's own source cannot. */
  input: Address | VersionedSource;
  fileDate: string | undefined;
  /** As JSON text. */
  context?: string;
  output: Address;
  /** The name of the copy to make. */
  copy: string;
  /** How many threads may share the input. Default: 1. */
  threads?: number;
  /** A copy that is smaller than this many bytes is returned, and not written. Default: 0. */
  room?: number;
  /** In place of `input`, for a config's run-wide steps: the staged files of its new events, and of its rejects so far. */
  claimed?: { events: string; rejects: string | undefined };
}

export interface StageHooks {
  signal?: AbortSignal;
  onWarning(warning: Warning): void;
  onBytes?(read: number): void;
}

export interface StageResult {
  version: string;
  digest: string;
  stats: IngestStats;
  held?: HeldCopy;
}

/** Reads an input to its end, into a copy of its events, keys and rejects. If it fails, it leaves no file. */
export async function stage(pipeline: Pipeline, request: StageRequest, hooks: StageHooks): Promise<StageResult> {
  const { settings, name, input, fileDate, context, copy, claimed } = request;
  const folder = () => openFolder(request.output, hooks.signal);
  let source: VersionedSource;
  if (claimed) source = { name, version: "", open: () => folder().read(claimed.events) };
  else source = "open" in input ? input : await openInput(name, input, settleOf(settings), hooks.signal);
  const writer = new CopyWriter(folder, copy, request.room ?? 0);
  const digest = createHash("sha1");
  const run: Run<unknown> = pipeline.run(source, {
    // Claiming finds the duplicates within an input too, and needs no memory for each event.
    dedupe: false,
    fileDate,
    context: context === undefined ? undefined : (parseJson(context, { depth: Infinity }) as object),
    limits: settings.limits,
    redact: settings.redact,
    threads: request.threads,
    signal: hooks.signal,
    onWarning: hooks.onWarning,
    onReject(reject) {
      limit?.add(reject);
      return writer.write("rejects", Buffer.from(rejectLine(reject, run)));
    },
  });
  const limit =
    settings.maxRejects === undefined
      ? undefined
      : new RejectLimit(settings.maxRejects, () => PipelineRun.internalsOf(run).report.taken, name);
  const timer = setInterval(() => hooks.onBytes?.(run.stats.bytesRead), PROGRESS_MS);
  try {
    const isFirstHalf = settings.runWide && !claimed;
    if (isFirstHalf || claimed) PipelineRun.internalsOf(run).adaptPlan(claimed ? secondHalf : firstHalf);
    if (claimed?.rejects)
      for await (const lines of folder().read(claimed.rejects)) await writer.write("rejects", lines);
    const survey = isFirstHalf ? undefined : await prepareForLayout(run, settings);
    for await (const { text, ends, keys } of keyedOutput(run)) {
      const entries = indexOf(ends, keys);
      digest.update(entries);
      survey?.add(text);
      await writer.write("events", text);
      await writer.write("index", entries);
    }
    limit?.endInput();
    survey?.end();
    const held = await writer.finish(run.stats.rejected > 0 || claimed?.rejects !== undefined);
    const version = source.versionRead?.() ?? source.version;
    return { version, digest: digest.digest("hex"), stats: addStats(noCounts(), run.stats), held };
  } catch (error) {
    await writer.abort();
    throw error;
  } finally {
    clearInterval(timer);
  }
}

/** Events that could not be published must fail their input now, before it has claimed their keys. */
async function prepareForLayout(run: Run<unknown>, settings: JobSettings) {
  const { schema } = settings;
  if (schema) {
    const { enforceSchemaOn } = await import("../../src/run/deliver/open-format.ts");
    await enforceSchemaOn(PipelineRun.internalsOf(run), schema);
  }
  return isPlain(settings) ? undefined : (await import("./survey.ts")).Survey.start(settings, schema && "declared");
}

function indexOf(ends: Uint32Array, keys: Uint32Array | undefined): Buffer {
  const entries = new Uint32Array(ends.length * INDEX_WORDS);
  for (let event = 0, to = 0, start = 0; event < ends.length; start = ends[event++]) {
    entries[to++] = ends[event] - start;
    for (let word = 0; word < KEY_WORDS; word++) entries[to++] = keys ? keys[event * KEY_WORDS + word] : 0;
  }
  return bytesOf(entries);
}
