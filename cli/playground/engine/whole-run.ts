import { devNull } from "node:os";
import type { Run } from "../../../api/index.ts";
import type { WholeRun } from "../../../playground/protocol/files.ts";
import { EventmillError } from "../../../src/lib/errors.ts";
import type { OutputFormat } from "../../../src/output/output-format.ts";
import { EXIT } from "../../exit.ts";
import { execute, type RunFlags } from "../../run/execute.ts";
import { logWith } from "../../terminal.ts";
import type { TaskContext, TaskInput } from "./context.ts";
import { countsOf } from "./counts.ts";
import { sourceOf } from "./input.ts";

const PROGRESS_MS = 200;
const MOST_WARNINGS = 20;

/** Where the events go: into files, to an encoder, or by default nowhere. */
type Destination = Pick<RunFlags, "output" | "rejects" | "format"> & { encoding?: OutputFormat };

/** Runs a config on a whole input, as `eventmill run` does. It takes over the process's reports. */
export async function runWhole(
  config: readonly unknown[],
  input: TaskInput,
  { encoding, output = devNull, ...destination }: Destination,
  context: TaskContext,
): Promise<Omit<WholeRun, "seconds" | "files">> {
  const source = sourceOf(input);
  const printed: string[] = [];
  const linesAfter = (prefix: string) =>
    printed.filter((line) => line.startsWith(prefix)).map((line) => line.slice(prefix.length));
  let run: Run<unknown> | undefined;
  const timer = setInterval(() => {
    const { bytesRead = 0, read = 0 } = run?.stats ?? {};
    context.progress({ bytesRead, bytesInAll: source.size ?? 0, records: read });
  }, PROGRESS_MS);
  logWith((line) => printed.push(line));
  try {
    const code = await execute(
      { ...context.flags, dedupe: context.flags.dedupe ?? true, config: "config", output, ...destination },
      {
        loaded: { config, options: await context.options(), warnings: [] },
        input: { paths: [input.path], size: source.size, open: () => [source] },
        format: encoding,
        signal: context.signal,
        onStart(started, tempPaths) {
          run = started;
          context.watchFiles(tempPaths);
        },
      },
    );
    if (!run || (code !== EXIT.ok && code !== EXIT.rejects)) {
      const reasons = code === EXIT.usage ? printed : linesAfter("error: ");
      throw new EventmillError("run_failed", reasons.join("\n"));
    }
    const warnings = linesAfter("warning: ").slice(0, MOST_WARNINGS);
    return { counts: countsOf(run.stats), rejects: linesAfter("rejected: "), warnings };
  } finally {
    clearInterval(timer);
    logWith(undefined);
  }
}
