import { Command } from "commander";
import { exitOnceFlushed, UsageError } from "../exit.ts";
import {
  formatOption,
  formulaGuardOption,
  maxPartitionsOption,
  partitionOption,
  schemaOption,
} from "../format-options.ts";
import { maxRejectsOption, redactOption, wholeNumber, withConfigOptions, withRunOptions } from "../options.ts";
import { execute, type RunFlags } from "../run/execute.ts";

const NOTES = `
Examples:
  eventmill -c config -i events.json.gz -o events.ndjson
  eventmill -c config -i 'logs/**/*.gz' -o all.ndjson.gz --rejects rejects.ndjson
  eventmill -c config -i events.json.gz -o events.parquet
  eventmill -c config -i logs -o lake --format parquet --partition-by dt
  tail -f app.log | eventmill -c config

Exit codes:
  0  every record was written, a duplicate, filtered, or saved in --rejects
  1  the run failed
  2  bad config or arguments; nothing was read
  3  the good records were written, but some were rejected and not kept`;

export function command(): Command {
  const run = new Command("run")
    .summary("run a config on files or standard input (the default command)")
    .description("Run a config on files or standard input, and write the events to a file or standard output.")
    .usage("-c <config> [-i <path>...] [-o <file>] [options]")
    .option("-i, --input <path...>", "files, folders or globs (default: standard input)")
    .option(
      "-o, --output <file>",
      "the file to write, which appears only when complete; its ending gives the format, and .gz adds gzip (default: standard output)",
    )
    .addOption(formatOption("how events are written (default: as the name of -o says, or ndjson)"))
    .option("--gzip", "compress standard output, or the files of --partition-by")
    .addOption(schemaOption())
    .addOption(formulaGuardOption())
    .addOption(partitionOption())
    .addOption(maxPartitionsOption());
  const own = withConfigOptions(run)
    .option("--rejects <file>", "keep the records that could not be processed, as NDJSON")
    .addOption(maxRejectsOption());
  return withRunOptions(own)
    .addOption(redactOption())
    .option("--threads <n>", "how many threads may share a large input (default: one for each core)", wholeNumber)
    .option("--stats", "print the counts as JSON, last on standard error")
    .addHelpText("after", NOTES)
    .allowExcessArguments()
    .action(async (flags: RunFlags, { args }: Command) => {
      if (args.length > 0) throw new UsageError(`unexpected argument "${args[0]}". To read it, write: -i ${args[0]}`);
      process.exitCode = await execute(flags);
      exitOnceFlushed(process.stderr);
    });
}
