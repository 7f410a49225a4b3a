import { statSync } from "node:fs";
import { devNull } from "node:os";
import { counted } from "../../src/lib/count-text.ts";
import { type RejectsFile, replayInput } from "../../src/run/replay/replay-input.ts";
import type { Stats } from "../../src/run/stats.ts";
import { EXIT, UsageError } from "../exit.ts";
import { type CommandInput, findInput } from "../run/command-input.ts";
import { findDestination, refuseOverwriting } from "../run/destination.ts";
import { execute, type RunFlags } from "../run/execute.ts";
import { report } from "../terminal.ts";
import type { ReplayFlags } from "./flags.ts";
import { holdsData, RejectsInPlace } from "./rejects-in-place.ts";

/** `eventmill replay` for a run's rejects. Returns the exit code. */
export async function replay(flags: ReplayFlags): Promise<number> {
  const { config, input: patterns = [], header, fileDate, filename, context, allItems, ...rest } = flags;
  if (config === undefined) throw new UsageError("give the corrected config with -c.");
  const given = findInput(patterns, undefined);
  const open = () => {
    const opened = given.open();
    const files = Array.isArray(opened) ? opened : [{ name: "standard input", open: () => opened }];
    return files.map((file) => replayInput(file as RejectsFile, { header, fileDate, filename, context, allItems }));
  };
  const input = { ...given, open };
  const runFlags = { ...rest, config, threads: 1 };
  return flags.rejects === undefined ? replayInPlace(runFlags, input) : execute(runFlags, { input });
}

async function replayInPlace(flags: RunFlags, input: CommandInput): Promise<number> {
  const [name, ...others] = input.paths;
  const { output = "-" } = flags;
  const asItIs = "Or add --rejects FILE, which takes what is still rejected and leaves -i as it is.";
  if (name === 0 || others.length > 0 || !statSync(name).isFile()) {
    throw new UsageError(`replay takes the replayed records out of their file, so give one file with -i. ${asItIs}`);
  }
  const isFolder = statSync(output, { throwIfNoEntry: false })?.isDirectory() || output.endsWith("/");
  const destination = isFolder ? undefined : await findDestination(output);
  if (destination && destination.kind !== "file") {
    throw new UsageError(
      `replay takes the replayed records out of ${name}, so give a file for them with -o. ${asItIs}`,
    );
  }
  if (destination) refuseOverwriting([destination], [name]);

  // An earlier replay's events are no longer among the rejects, so its output must not be replaced.
  const isTaken = holdsData(output);
  const rejects = new RejectsInPlace(name);
  rejects.checkInterrupted();
  let rejected = 0;
  const approve = (stats: Stats) => {
    rejected = stats.rejected;
    if (isTaken && stats.emitted > 0) {
      throw new UsageError(`${output} exists, and may hold the events of an earlier replay. Give -o a new name.`);
    }
    if (!isTaken) rejects.announce(output);
    rejects.checkUnchanged();
  };
  const nowhere = isTaken && { output: devNull, format: undefined, partitionBy: undefined, maxPartitions: undefined };
  try {
    const code = await execute({ ...flags, ...nowhere, rejects: rejects.remaining }, { input, approve });
    if (code !== EXIT.ok) return code;
    const earlier = await rejects.replace();
    const outcome =
      earlier === undefined
        ? "is unchanged"
        : `now holds ${counted(rejected, "reject")}; what it held is in ${earlier}`;
    // The counts must stay last on standard error.
    if (!flags.stats) report(`${name} ${outcome}.${isTaken ? ` Nothing was added to ${output}.` : ""}`);
    return code;
  } finally {
    rejects.discard();
  }
}
