import { Command } from "commander";
import { checkConfig } from "../../api/index.ts";
import { counted } from "../../src/lib/count-text.ts";
import { ConfigError, type Diagnostic } from "../../src/lib/errors.ts";
import { EXIT, reportDiagnostics, reportFailure, UsageError } from "../exit.ts";
import { loadConfig } from "../load-config.ts";
import { type ConfigFlags, fromOption, rollupOption, withStepOptions } from "../options.ts";
import { print, report } from "../terminal.ts";

interface CheckFlags extends Omit<ConfigFlags, "config"> {
  config?: string;
  strict?: boolean;
}

export function command(): Command {
  const check = new Command("check")
    .summary("list every problem in a config, and warn of likely slips")
    .description("List every problem in a config, and warn of likely slips.")
    .argument("[config...]", "one or more config files")
    .option("-c, --config <file>", "the same, spelled as for the other commands")
    .addOption(fromOption())
    .addOption(rollupOption());
  return withStepOptions(check)
    .option("--strict", "exit with 2 for a warning too")
    .action(async (named: string[], flags: CheckFlags) => {
      const files = flags.config === undefined ? named : [flags.config, ...named];
      if (files.length === 0) throw new UsageError("name the config to check: eventmill check CONFIG");
      let worst: number = EXIT.ok;
      for (const file of files) worst = Math.max(worst, await checkFile(file, flags).catch(reportFailure));
      process.exitCode = worst;
    });
}

async function checkFile(file: string, flags: CheckFlags): Promise<number> {
  const { diagnostics, specWarnings } = await diagnose({ ...flags, config: file });
  reportDiagnostics(diagnostics, file);
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const warnings = diagnostics.length - errors + specWarnings;
  if (errors + warnings === 0) print(`${file}: no problems`);
  else report(`${file}: ${counted(errors, "error")}, ${counted(warnings, "warning")}`);
  return errors > 0 || (flags.strict && warnings > 0) ? EXIT.usage : EXIT.ok;
}

async function diagnose(flags: ConfigFlags): Promise<{ diagnostics: readonly Diagnostic[]; specWarnings: number }> {
  try {
    const { config, options, warnings } = await loadConfig(flags);
    return { diagnostics: await checkConfig(config, options), specWarnings: warnings.length };
  } catch (error) {
    if (error instanceof ConfigError) return { diagnostics: error.diagnostics, specWarnings: 0 };
    throw error;
  }
}
