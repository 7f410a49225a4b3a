import { ConfigError } from "../src/lib/errors.ts";
import type { Secrets } from "../src/lib/secrets.ts";
import { pack, unpack } from "../src/lib/values/packed.ts";
import { CompiledConfig } from "../src/plan/compiled-config.ts";
import type { Registry } from "../src/plan/compiler.ts";
import type { Recipe } from "../src/plan/recipe.ts";
import { checkOptions, type RunOptions } from "../src/run/options.ts";
import { readTable } from "../src/run/read-table.ts";
import type { StepFile } from "../src/step/builder.ts";
import type { CustomCondition, CustomStep } from "./define.ts";
import { parseConfig } from "./parse-config.ts";
import { registryWith } from "./registry.ts";

/** The options that belong to compiling. Any run option given with them is the default for each run. */
export interface CompileOptions extends RunOptions {
  /** `false` refuses every step and condition that runs code or reads a file. Default: true. */
  allowCode?: boolean;
  /** Paths by name. A step that reads a file may give such a name in its place, even under `allowCode: false`. */
  files?: Readonly<Record<string, string>>;
  /** An installed interpreter, such as `"python3"`, to use in place of the embedded one. */
  python?: string;
  /** The keys that `hmac` steps may name, as text or bytes. */
  secrets?: Secrets;
  /** Your own steps, from `defineStep`. */
  steps?: readonly CustomStep[];
  /** Your own conditions, from `defineCondition`. */
  conditions?: readonly CustomCondition[];
}

/** Builds a config or its text. Its problems are in `diagnostics`; only a syntax error or a bad option throws. */
export function compileConfig(config: unknown, options: CompileOptions): CompiledConfig {
  checkOptions(options, true);
  const steps = typeof config === "string" ? parseConfig(config) : config;
  return compileSteps(steps, registryWith(options.steps, options.conditions), options, recipeOf(steps, options));
}

/** On another thread: builds a config again. */
export function compileRecipe(recipe: Recipe): CompiledConfig {
  return compileSteps(unpack(recipe.config), registryWith(), { ...recipe, files: recipe.grantedFiles }, recipe);
}

/** Throws `ConfigError` for every problem that can be found without waiting. */
export function compileOrThrow(config: unknown, options: CompileOptions): CompiledConfig {
  const compiled = compileConfig(config, options);
  const { diagnostics } = compiled;
  if (diagnostics.length === 0) return compiled;
  compiled.close().catch(() => {});
  throw new ConfigError(diagnostics);
}

function compileSteps(steps: unknown, registry: Registry, options: CompileOptions, recipe?: Recipe): CompiledConfig {
  const { allowCode, python, secrets, files: grantedFiles } = options;
  const readFile = ({ path }: StepFile, config: readonly unknown[]) =>
    readTable(path, compileSteps(config, registry, {}));
  return new CompiledConfig(steps, registry, { allowCode, python, secrets, grantedFiles, readFile, recipe });
}

function recipeOf(steps: unknown, { allowCode, python, files }: CompileOptions): Recipe | undefined {
  try {
    return { config: pack(steps), allowCode, python, grantedFiles: { ...files }, files: new Map() };
  } catch {
    return undefined;
  }
}
