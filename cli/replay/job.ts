import { replayJob } from "../../jobs/replay/index.ts";
import { counted, grouped } from "../../src/lib/count-text.ts";
import { EXIT, UsageError } from "../exit.ts";
import { reportInput, reportJobWarning } from "../job-report.ts";
import { loadConfig } from "../load-config.ts";
import { summarize } from "../run/summary.ts";
import { secretsFrom } from "../secrets.ts";
import { interruptible } from "../signals.ts";
import { report } from "../terminal.ts";
import type { ReplayFlags } from "./flags.ts";

/** `eventmill replay` for a job. Returns the exit code. */
export async function replay(flags: ReplayFlags): Promise<number> {
  const { config: file, state, queue, output, from, secret, limit, stats, dedupe, ...rest } = flags;
  const { steps, python, files, allowCode, redact, header, fileDate, filename, context, allItems, ...ofRuns } = rest;
  if (!dedupe || flags.gzip || Object.values<unknown>(ofRuns).some((value) => value !== undefined && value !== true)) {
    throw new UsageError(
      "a job's replay has the job's own format, compression, partitions, rejects and dedupe. Leave those flags out.",
    );
  }
  const place = placeOf(flags);
  const config = file === undefined ? undefined : (await loadConfig({ ...flags, config: file })).config;
  const compiling = { config, steps, python, files, allowCode, secrets: secretsFrom(secret) };
  const reading = { limits: limit, redact, header, fileDate, filename, context, allItems };
  return interruptible(async (signal) => {
    const hooks = { signal, onWarning: reportJobWarning, onInput: reportInput };
    const result = await replayJob({ ...place, ...compiling, ...reading, ...hooks }).catch((error) => {
      throw error?.code === "config_changed" ? new UsageError(error.message, { cause: error }) : error;
    });
    const { done, skipped, failed } = result;
    const outcomes = [
      `${counted(done, "file")} of rejects replayed`,
      skipped > 0 && `${grouped(skipped)} still all rejected`,
      failed.length > 0 && `${grouped(failed.length)} failed`,
    ];
    report(`${outcomes.filter(Boolean).join(", ")}.${done + skipped > 0 ? ` ${summarize(result.stats)}` : ""}`);
    if (stats) report(JSON.stringify(result));
    return failed.length > 0 ? EXIT.failed : EXIT.ok;
  });
}

function placeOf({ state, queue = "", output }: ReplayFlags) {
  if (state !== undefined && output !== undefined)
    throw new UsageError("the state knows the job's output. Leave out -o.");
  if (state !== undefined) return { state };
  if (output === undefined) throw new UsageError("a job in a queue is known by its output. Give that as -o.");
  return { queue, output };
}
