import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { CompileOptions } from "../../api/compile-config.ts";
import { parseConfig } from "../../api/parse-config.ts";
import { ConfigError, EventmillError, formatDiagnostic } from "../../src/lib/errors.ts";
import { type Case, parseCases, RESULT_KEYS, type Results, withResults } from "./case-file.ts";
import { type Actual, CaseRunner } from "./case-runner.ts";
import type { Unreached } from "./coverage.ts";
import { diffLists } from "./diff.ts";
import { findCases, readText, SUFFIX } from "./find-cases.ts";

const NOUNS = { output: "event", rejects: "reject", warnings: "warning" };

/** The options of `runConfigTests`. */
export interface ConfigTestOptions
  extends Pick<CompileOptions, "allowCode" | "files" | "python" | "secrets" | "steps" | "conditions" | "limits"> {
  /** A config or its text, in place of the one beside each file. */
  config?: string | readonly unknown[];
  /** Write what each case gives into its file, as what it expects. */
  update?: boolean;
}

/** The result of one test case. */
export interface CaseResult {
  /** The path of the file that holds the case. */
  file: string;
  /** The line on which the case starts, from 1. */
  line: number;
  /** The case's `name`, or else "case" and its number. */
  name: string;
  /** `updated` means that the `update` option rewrote what the case expects. */
  status: "passed" | "failed" | "updated";
  /** How the result differs from what was expected, or why there was none. Empty for a case that passed. */
  diff: string;
}

/** What `runConfigTests` found. */
export interface ConfigTestReport {
  /** The result of every case, in the order in which they ran. */
  cases: CaseResult[];
  /** The steps and branches that no case reached. */
  unreached: Unreached[];
}

/** Reads case files and configs. The command and the library do that differently. */
export interface Readers {
  text(path: string): string;
  /** The steps for the cases beside the config at `path`, and the name of the file that they came from. */
  config(path: string): Promise<{ steps: unknown; name: string | undefined }>;
}

/**
 * Runs the cases in `NAME.cases` against the config `NAME`. It takes such files, their configs, folders and globs.
 * If a case fails it throws `tests_failed`, with every diff in the message and the `report` as a property.
 */
export async function runConfigTests(
  paths: string | URL | readonly (string | URL)[],
  { config, ...options }: ConfigTestOptions = {},
): Promise<ConfigTestReport> {
  const report = await testConfigs(
    [paths].flat().map((path) => (typeof path === "string" ? path : fileURLToPath(path))),
    options,
    {
      text: readText,
      async config(path) {
        const given = config ?? readText(path);
        const name = config === undefined ? path : undefined;
        return { steps: typeof given === "string" ? await within(name, () => parseConfig(given)) : given, name };
      },
    },
  );
  const failed = report.cases.filter(({ status }) => status === "failed");
  if (failed.length === 0) return report;
  const message = `${failed.length} of ${report.cases.length} cases failed (- expected, + actual)`;
  throw Object.assign(new EventmillError("tests_failed", [message, ...failed.map(formatCase)].join("\n\n")), {
    report,
  });
}

export async function testConfigs(
  paths: readonly string[],
  { update = false, ...options }: Omit<ConfigTestOptions, "config">,
  readers: Readers,
): Promise<ConfigTestReport> {
  const report: ConfigTestReport = { cases: [], unreached: [] };
  // Files that are given one config share a runner, so that their coverage adds up.
  const runners = new Map<string | undefined, CaseRunner>();
  const suites: [string, Case[], CaseRunner][] = [];
  try {
    // Every file is checked before any is run, so that a mistake in one does not leave the others half updated.
    for (const file of findCases(paths)) {
      const cases = await within(file, () => parseCases(readers.text(file)));
      const { steps, name } = await readers.config(file.slice(0, -SUFFIX.length));
      const runner = runners.get(name) ?? new CaseRunner(steps, options);
      runners.set(name, runner);
      await within(name, () => runner.prepare());
      suites.push([file, cases, runner]);
    }
    for (const suite of suites) report.cases.push(...(await runFile(...suite, update)));
    for (const [name, runner] of runners) report.unreached.push(...runner.unreached(name));
  } finally {
    await Promise.all(Array.from(runners.values(), (runner) => runner.close()));
  }
  return report;
}

export function formatCase({ file, line, name, status, diff }: CaseResult): string {
  const label = { passed: "ok     ", failed: "FAILED ", updated: "updated" }[status];
  return `${label} ${file}:${line}  ${name}${diff && `\n${diff.replace(/^/gm, "    ")}`}`;
}

/** Makes a `ConfigError` name the file that it is about. */
export async function within<Result>(file: string | undefined, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ConfigError)
      error.message = error.diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, file)).join("\n");
    throw error;
  }
}

async function runFile(file: string, cases: Case[], runner: CaseRunner, update: boolean): Promise<CaseResult[]> {
  const results: CaseResult[] = [];
  const updates: [Case, Partial<Results>][] = [];
  for (const test of cases) {
    const result = { file, line: test.line, name: test.name };
    try {
      const { diff, changes } = compare(test, await runner.run(test, file));
      const status = diff === "" ? "passed" : update ? "updated" : "failed";
      if (status === "updated") updates.push([test, changes]);
      results.push({ ...result, status, diff });
    } catch (error) {
      if (!(error instanceof EventmillError)) throw error;
      results.push({ ...result, status: "failed", diff: `the run failed: ${error.message}` });
    }
  }
  if (updates.length === 0) return results;
  const text = withResults(updates);
  const lines = parseCases(text).map((test) => test.line);
  writeFileSync(file, text);
  return results.map((result, index) => ({ ...result, line: lines[index] }));
}

function compare(test: Case, actual: Actual): { diff: string; changes: Partial<Results> } {
  const lines: string[] = [];
  const changes: Partial<Results> = {};
  for (const key of RESULT_KEYS) {
    const diff =
      key === "output" && !test.output
        ? [`it had no "output", and gave ${actual.output.length} event${actual.output.length === 1 ? "" : "s"}`]
        : diffLists(NOUNS[key], test[key] ?? [], actual[key], key === "output" ? [] : actual.messages[key]);
    if (diff.length > 0) changes[key] = actual[key];
    lines.push(...diff);
  }
  return { diff: lines.join("\n"), changes };
}
