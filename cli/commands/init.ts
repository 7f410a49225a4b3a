import { existsSync, writeFileSync } from "node:fs";
import { Command } from "commander";
import { once, PIPE_BYTES, type SampleSource, startOf } from "../../authoring/init/sample.ts";
import { starterConfig, type TrialCounts } from "../../authoring/init/starter.ts";
import { counted } from "../../src/lib/count-text.ts";
import { LOCAL_PATH } from "../../src/sources/source.ts";
import { reasonOf, UsageError } from "../exit.ts";
import { listInputs } from "../inputs.ts";
import { print, report, reportWarning } from "../terminal.ts";

const NOTES = `
Example:
  eventmill init access.log.gz -o config
  eventmill trace -c config -i access.log.gz`;

export function command(): Command {
  return new Command("init")
    .summary("write a starter config for a file")
    .description("Look at the start of a file, and print a commented config that reads it.")
    .argument("<file>", 'a sample of the data; of a folder or glob, the first file; "-" for standard input')
    .option("-o, --output <file>", "write the config to this new file (default: standard output)")
    .addHelpText("after", NOTES)
    .action(async (file: string, { output }: { output?: string }) => {
      if (output !== undefined && existsSync(output))
        throw new UsageError(`${output} already exists. Remove it, or choose another name.`);
      const source = await sampleSource(file);
      const { config, notes, trial, problems } = await starterConfig(source);
      if (output === undefined) print(config);
      else save(output, config);
      for (const note of notes) report(`check: ${note}`);
      for (const problem of problems) reportWarning(problem);
      report(summaryOf(trial));
      if (output !== undefined) report(`Wrote ${output}. See it work with: eventmill trace -c ${output} -i ${file}`);
    });
}

function summaryOf({ records, events, rejects, duplicates, skipped, warnings, isWhole }: TrialCounts): string {
  const counts = [counted(events, "event"), counted(rejects, "reject"), counted(duplicates, "duplicate")];
  if (skipped > 0) counts.push(`${counted(skipped, "line")} skipped`);
  return `Tried on ${isWhole ? "" : "the first "}${counted(records, "record")}: ${counts.join(", ")}, ${counted(warnings, "warning")}.`;
}

async function sampleSource(file: string): Promise<SampleSource> {
  const source: SampleSource = file === "-" ? { name: "input", open: () => process.stdin } : listInputs([file])[0];
  if (source[LOCAL_PATH] !== undefined) return source;
  const { bytes } = await startOf((await source.open()) as AsyncIterable<Buffer>, PIPE_BYTES);
  return { name: source.name, open: () => once(bytes) };
}

function save(path: string, config: string): void {
  try {
    writeFileSync(path, `${config}\n`, { flag: "wx" });
  } catch (cause) {
    throw new UsageError(`cannot write ${path}: ${reasonOf(cause)}.`, { cause });
  }
}
