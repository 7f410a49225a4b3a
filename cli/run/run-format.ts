import type { OutputWriter } from "../../src/output/output-writer.ts";
import { type PartitionOptions, partitioningOf } from "../../src/output/partitions/partitioning.ts";
import { yieldsEvents } from "../../src/plan/yields-events.ts";
import { PipelineRun, type Run } from "../../src/run/run.ts";
import { UsageError } from "../exit.ts";
import { readSchemaFile } from "../format-options.ts";
import type { CommandOutput } from "./command-output.ts";
import { chooseFormat, isGzipName } from "./output-choice.ts";

export interface FormatFlags extends PartitionOptions {
  output?: string;
  format?: string;
  schema?: string;
  formulaGuard?: boolean;
  gzip?: boolean;
}

/** The writer that the flags ask for, for a run that has not started. Plain NDJSON needs nothing loaded. */
export async function writerOfRun(run: Run<unknown>, flags: FormatFlags, events: CommandOutput): Promise<OutputWriter> {
  const format = chooseFormat(flags, !yieldsEvents(PipelineRun.internalsOf(run).config));
  if ((format.isCompressed || events.gzip) && events.name === "standard output" && process.stdout.isTTY) {
    const kind = events.gzip ? "gzip" : format.name;
    throw new UsageError(`${kind} is not text, so it is not written to a terminal. Add -o FILE.`);
  }
  if (events.gzip && events.tempPath && !isGzipName(events.name)) {
    throw new UsageError(`with --gzip, end the name of ${events.name} in .gz, which tells readers what it holds.`);
  }
  const schema = flags.schema === undefined ? undefined : readSchemaFile(flags.schema);
  const options = { format: format.name, schema, formulaGuard: flags.formulaGuard };
  const partitioning = partitioningOf(flags);
  if (partitioning && events.folder) {
    const { partitionWriter } = await import("../../src/run/deliver/partitions.ts");
    const layout = {
      partitionBy: partitioning.columns,
      maxPartitions: partitioning.most,
      gzip: events.gzip,
    };
    return partitionWriter(PipelineRun.internalsOf(run), events.folder, { ...options, ...layout });
  }
  if (!format.hasSchema && schema === undefined) return events.writer();
  const { openFormatOf } = await import("../../src/run/deliver/open-format.ts");
  return events.writer(await openFormatOf(PipelineRun.internalsOf(run), options));
}
