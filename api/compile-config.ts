import { ConfigError } from "../src/lib/errors.ts";
import { CompiledConfig } from "../src/plan/compiled-config.ts";
import type { Registry } from "../src/plan/compiler.ts";
import { checkOptions, type RunOptions } from "../src/run/options.ts";
import { readTable } from "../src/run/read-table.ts";
import type { CustomCondition, CustomStep } from "./define.ts";
import { parseConfig } from "./parse-config.ts";
import { registryWith } from "./registry.ts";

/** The options that belong to compiling. Any run option given with them is the default for each run. */
export interface CompileOptions extends RunOptions {
  /** `false` refuses every step and condition that runs code or reads a file. Default: true. */
  allowCode?: boolean;
  /** An installed interpreter, such as `"python3"`, to use in place of the embedded one. */
  python?: string;
  /** Your own steps, from `defineStep`. */
  steps?: readonly CustomStep[];
  /** Your own conditions, from `defineCondition`. */
  conditions?: readonly CustomCondition[];
}

/** Builds a config or its text. Its problems are in `diagnostics`; only a syntax error or a bad option throws. */
export function compileConfig(config: unknown, options: CompileOptions): CompiledConfig {
  checkOptions(options, true);
  const steps = typeof config === "string" ? parseConfig(config) : config;
  return compileSteps(steps, registryWith(options.steps, options.conditions), options);
}

/** Throws `ConfigError` for every problem that can be found without waiting. */
export function compileOrThrow(config: unknown, options: CompileOptions): CompiledConfig {
  const compiled = compileConfig(config, options);
  const { diagnostics } = compiled;
  if (diagnostics.length === 0) return compiled;
  compiled.close().catch(() => {});
  throw new ConfigError(diagnostics);
}

function compileSteps(steps: unknown, registry: Registry, { allowCode, python }: CompileOptions): CompiledConfig {
  return new CompiledConfig(steps, registry, {
    allowCode,
    python,
    readFile: (path, config) => readTable(path, compileSteps(config, registry, {})),
  });
}
