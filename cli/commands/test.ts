import { Command } from "commander";
import { type ConfigTestReport, formatCase, testConfigs, within } from "../../authoring/config-tests/config-tests.ts";
import type { Unreached } from "../../authoring/config-tests/coverage.ts";
import { counted } from "../../src/lib/count-text.ts";
import { ConfigError } from "../../src/lib/errors.ts";
import type { Limits } from "../../src/lib/limits.ts";
import { EXIT } from "../exit.ts";
import { loadConfig, loadStepOptions, readTextFile } from "../load-config.ts";
import { type ConfigFlags, fromOption, limitOption, rollupOption, withStepOptions } from "../options.ts";
import { print, report } from "../terminal.ts";

interface TestFlags extends Partial<ConfigFlags> {
  update?: boolean;
  limit?: Partial<Limits>;
}

const NOTES = `
The cases for a config named NAME are in NAME.cases:
  [{"name": "renames ts", "input": [{"ts": 1}], "output": [{"time": 1}]},
   {"name": "a real sample", "file": "sample.json.gz"}]

Exit codes:
  0  every case passed or was updated
  1  a case failed
  2  bad config, cases or arguments`;

export function command(): Command {
  const test = new Command("test")
    .summary("run the cases kept beside a config")
    .description("Run the cases kept beside a config, and list the steps and branches that none of them reached.")
    .argument("<path...>", "files of cases, their configs, folders or globs")
    .option("-u, --update", "write what each case gives into its file, as what it expects")
    .option("-c, --config <file>", "use this config, not the one beside the cases");
  return withStepOptions(test.addOption(fromOption()).addOption(rollupOption()))
    .addOption(limitOption())
    .addHelpText("after", NOTES)
    .action(async (paths: string[], flags: TestFlags) => {
      try {
        process.exitCode = printReport(await runCases(paths, flags));
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
        // Its message names the file, which may be any of several.
        report(error.message);
        process.exitCode = EXIT.usage;
      }
    });
}

async function runCases(paths: string[], flags: TestFlags): Promise<ConfigTestReport> {
  const options = { ...(await loadStepOptions(flags)), update: flags.update, limits: flags.limit };
  return testConfigs(paths, options, {
    text: (path) => readTextFile(path, "cases"),
    async config(beside) {
      const name = flags.config ?? beside;
      const { from, rollup } = flags;
      return { name, steps: (await within(name, () => loadConfig({ config: name, from, rollup }))).config };
    },
  });
}

function printReport({ cases, unreached }: ConfigTestReport): number {
  for (const result of cases) print(formatCase(result));
  if (unreached.length > 0) print(`\nNo case reached:\n${unreached.map(formatUnreached).join("\n")}`);
  const count = (wanted: string): number => cases.filter(({ status }) => status === wanted).length;
  const totals = ["passed", "updated", "failed"].filter(count).map((status) => `${count(status)} ${status}`);
  print(`\n${counted(cases.length, "case")}: ${totals.join(", ")}`);
  if (count("failed") === 0) return EXIT.ok;
  print("- is what was expected, + is what came. If that is right, --update records it.");
  return EXIT.failed;
}

function formatUnreached({ config, line, position, step, branch }: Unreached): string {
  const side = branch ? `the "${branch}" side of ` : "";
  return `    ${config}${line === undefined ? "" : `:${line}`}  ${side}step ${position} (${step})`;
}
