import { basename, dirname, resolve } from "node:path";
import { type CompileOptions, compileOrThrow } from "../../api/compile-config.ts";
import type { Reject, Warning } from "../../src/lib/errors.ts";
import { parseJson } from "../../src/lib/values/parse-json.ts";
import { Float, HugeInteger, isObject, TOKEN, type Value } from "../../src/lib/values/value.ts";
import type { CompiledConfig } from "../../src/plan/compiled-config.ts";
import { files } from "../../src/sources/files.ts";
import { dropToken } from "../run-steps.ts";
import { startRun, type TestInput } from "../test-input.ts";
import type { Case, Results } from "./case-file.ts";
import { comparedWarnings } from "./compared-warnings.ts";
import { Coverage, type Unreached } from "./coverage.ts";

/** What a case gave, and the message of each reject and warning. */
export interface Actual extends Results {
  readonly messages: { rejects: string[]; warnings: string[] };
}

/** Runs cases against one config. It is compiled once, so that Python starts once and not for each case. */
export class CaseRunner {
  private compiled: CompiledConfig | undefined;
  private readonly coverage = new Coverage();

  constructor(
    private readonly steps: unknown,
    private readonly options: CompileOptions,
  ) {}

  /** Throws a `ConfigError` for a bad config, so that it is reported once and not for each case. */
  async prepare(): Promise<void> {
    await this.config.plan();
  }

  async run(test: Case, casesFile: string): Promise<Actual> {
    const actual: Actual = { output: [], rejects: [], warnings: [], messages: { rejects: [], warnings: [] } };
    const note = (kind: "rejects" | "warnings", { line, step, code, message }: Reject | Warning): void => {
      actual[kind].push({ ...(line !== undefined && { line }), step, code });
      actual.messages[kind].push(message);
    };
    const { config, coverage } = this;
    const { dedupe, filename, fileDate, context } = test;
    const isCompared = comparedWarnings(test, this.options);
    const options: CompileOptions = {
      limits: this.options.limits,
      dedupe,
      filename,
      fileDate,
      context,
      onReject: (reject) => note("rejects", reject),
      onWarning: (warning) => isCompared(warning) && note("warnings", warning),
    };
    const keepsTokens = test.tokens ?? test.output?.some((event) => isObject(event) && TOKEN in event);
    for await (const line of startRun(config, inputOf(test, casesFile), options, { observer: coverage }).lines()) {
      const item: Value = config.outline.yields !== "events" ? line : spellable(parseJson(line, { depth: Infinity }));
      if (!keepsTokens) dropToken(item);
      actual.output.push(item);
    }
    return actual;
  }

  unreached(config: string | undefined): Unreached[] {
    return this.coverage.unreached(this.config.effects, this.steps, config);
  }

  async close(): Promise<void> {
    await this.compiled?.close();
  }

  private get config(): CompiledConfig {
    this.compiled ??= compileOrThrow(this.steps, this.options);
    return this.compiled;
  }
}

/** A file is named without its folder, so that `add_filename` gives the same wherever the tests are run from. */
function inputOf({ input, file, filename }: Case, casesFile: string): TestInput {
  if (file === undefined) return input as TestInput;
  return files(resolve(dirname(casesFile), file)).map((source) => ({
    ...source,
    name: filename ?? basename(source.name),
  }));
}

/** No literal can spell a float beyond a double's range, so it is text, as it is in a yielded event. */
function spellable(value: Value): Value {
  if (value instanceof HugeInteger) return BigInt(value.text);
  if (value instanceof Float) return Number.isFinite(value.value) ? value : value.text;
  if (Array.isArray(value)) return value.map(spellable);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, spellable(item)]));
}
