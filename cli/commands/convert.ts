import { Command } from "commander";
import { ConfigError } from "../../src/lib/errors.ts";
import { configText } from "../config-text.ts";
import { reportFailure } from "../exit.ts";
import { convertSpec } from "../from-dialect.ts";
import { readTextFile } from "../load-config.ts";
import { fromOption, rollupOption } from "../options.ts";
import { print, reportWarning } from "../terminal.ts";

export function command(): Command {
  return new Command("convert")
    .summary("print a vendor's spec as a config")
    .description("Print a vendor's spec as a config.")
    .argument("<spec>", "a Druid ingestion spec, an Amplitude converter or a MoEngage manifest")
    .addOption(fromOption().makeOptionMandatory())
    .addOption(rollupOption())
    .action(convert);
}

async function convert(file: string, { from, rollup }: { from: string; rollup?: boolean }): Promise<void> {
  try {
    const { config, warnings, filePattern, input } = await convertSpec(from, readTextFile(file, "spec"), rollup);
    for (const warning of warnings) reportWarning(`${file}  ${warning}`);
    if (filePattern)
      reportWarning(`${file}  the spec also selects files by name; a config does not, so choose with -i`);
    if (input) reportWarning(`${file}  the spec also holds its data; a config does not, so give it with -i`);
    print(configText(config));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    process.exitCode = reportFailure(error, file);
  }
}
