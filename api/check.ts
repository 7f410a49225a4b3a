import { ConfigError, type Diagnostic } from "../src/lib/errors.ts";
import type { CompiledConfig } from "../src/plan/compiled-config.ts";
import { locate } from "../src/plan/text/locate.ts";
import { type CompileOptions, compileConfig } from "./compile-config.ts";
import { parseConfig } from "./parse-config.ts";

/**
 * Every problem in a config, those that need Python or another module included, and warnings of likely mistakes.
 * It never throws for a bad config.
 */
export async function checkConfig(config: unknown, options: CompileOptions = {}): Promise<Diagnostic[]> {
  try {
    const steps = typeof config === "string" ? parseConfig(config) : config;
    const compiled = compileConfig(steps, options);
    await compiled.built();
    await compiled.close();
    return await diagnose(compiled, steps);
  } catch (error) {
    if (error instanceof ConfigError) return [...error.diagnostics];
    throw error;
  }
}

/** The problems of a config that has been built from `steps`. */
export async function diagnose(compiled: CompiledConfig, steps: unknown): Promise<Diagnostic[]> {
  const { failure, diagnostics } = compiled;
  const found = [...diagnostics, ...(await lintWarnings(compiled, steps))].sort((a, b) => topStep(a) - topStep(b));
  return failure ? [...found, { severity: "error", code: failure.code, message: failure.message, path: [] }] : found;
}

async function lintWarnings({ effects, diagnostics }: CompiledConfig, config: unknown): Promise<Diagnostic[]> {
  const { lint } = await import("../src/plan/lint.ts");
  // What a faulty step would have done is unknown, so nothing after it can be judged.
  const firstFault = Math.min(...diagnostics.map(topStep));
  return lint(effects.filter((step) => topStep(step) < firstFault)).map(({ owner, code, message, path }) => ({
    severity: "warning",
    code,
    message,
    path,
    step: owner.name,
    position: owner.position,
    ...locate(config, path),
  }));
}

function topStep({ path }: { path: readonly (string | number)[] }): number {
  return Number(path[0] ?? -1);
}
