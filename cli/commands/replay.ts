import { Command } from "commander";
import { exitOnceFlushed, UsageError } from "../exit.ts";
import { queueOption } from "../job-options.ts";
import { inheritOptions } from "../options.ts";
import type { ReplayFlags } from "../replay/flags.ts";

const NOTES = `
A run's rejects file is left holding the records that are still rejected, so replaying twice adds nothing.
A job's events go to its own output, in its format and partitions, exactly once.

Examples:
  eventmill replay -c corrected -i rejects.ndjson -o recovered.ndjson
  eventmill replay -c corrected --state state
  eventmill replay -c corrected --queue redis://localhost -o s3://clean/events

Exit codes:
  0  every reject was written, a duplicate, filtered, or kept as a reject
  1  the replay failed; for a job, that of one of its inputs
  2  bad config or arguments; nothing was changed`;

export function command(run: Command): Command {
  const replay = new Command("replay")
    .summary("run saved rejects through a corrected config")
    .description("Run the rejects of a run or of an ingest job through a corrected config.")
    .usage("-c <config> (-i <rejects> -o <file> | --state <folder> | --queue <url> -o <folder>) [options]")
    .option("-c, --config <file>", "the corrected config (default, for a job: its own)")
    .option("-i, --input <path...>", "a run's file of rejects; with --rejects, any files, folders or globs")
    .option("-o, --output <path>", "where the events go, as for run; with --queue, the job's output")
    .option("--rejects <file>", "write what is still rejected here, and leave -i as it is")
    .option("--state <folder>", "replay the job that has this state")
    .addOption(queueOption("replay the job in this Redis whose output is -o"))
    .option("--allow-code", "with --queue and no -c: run the job's config even if it holds code or reads files")
    .option("--header <row>", "the CSV header, for rejects that hold none")
    .option("--file-date <time>", "the date of the source, for rejects that hold none")
    .option("--filename <name>", "the name of the source, for rejects that hold none")
    .option("--all-items", "replay all items of an exploded record whose rejects do not say which failed");
  inheritOptions(replay, run, ["--threads", "--max-rejects"]);
  return replay.addHelpText("after", NOTES).action(async (flags: ReplayFlags) => {
    if ([flags.input, flags.state, flags.queue].filter((given) => given !== undefined).length !== 1) {
      throw new UsageError("give one of -i FILE, for a run's rejects, and --state FOLDER or --queue URL, for a job's.");
    }
    const { replay } = await (flags.input ? import("../replay/run.ts") : import("../replay/job.ts"));
    process.exitCode = await replay(flags);
    exitOnceFlushed(process.stderr);
  });
}
