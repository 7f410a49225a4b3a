import { ConfigError } from "../src/lib/errors.ts";
import { Plan } from "../src/plan/compiled-config.ts";
import type { Observer } from "../src/run/observer.ts";
import { checkOptions, type RunOptions } from "../src/run/options.ts";
import type { CustomCondition, CustomStep } from "./define.ts";
import { parseConfig } from "./parse-config.ts";
import { registryWith } from "./registry.ts";

/** The options that belong to compiling. Any run option given with them is the default for each run. */
export interface CompileOptions extends RunOptions {
  /** `false` refuses every step and condition that runs code or reads a file. Default: true. */
  allowCode?: boolean;
  /** An installed interpreter, such as `"python3"`, to use in place of the embedded one. */
  python?: string;
  steps?: readonly CustomStep[];
  conditions?: readonly CustomCondition[];
}

/** Builds a config or its text. Its problems are in `diagnostics`; only a syntax error or a bad option throws. */
export function draftPlan(config: unknown, options: CompileOptions, observer?: Observer): Plan {
  checkOptions(options, true);
  const steps = typeof config === "string" ? parseConfig(config) : config;
  return new Plan(steps, registryWith(options.steps, options.conditions), options, observer);
}

/** Throws `ConfigError` for every problem that can be found without waiting. */
export function checkedPlan(config: unknown, options: CompileOptions, observer?: Observer): Plan {
  const plan = draftPlan(config, options, observer);
  const { diagnostics } = plan;
  if (diagnostics.length === 0) return plan;
  plan.close().catch(() => {});
  throw new ConfigError(diagnostics);
}
