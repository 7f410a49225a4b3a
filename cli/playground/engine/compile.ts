import { compileConfig } from "../../../api/compile-config.ts";
import { parseConfig } from "../../../api/parse-config.ts";
import { ConfigError, EventmillError } from "../../../src/lib/errors.ts";
import type { CompiledConfig } from "../../../src/plan/compiled-config.ts";
import type { TaskContext } from "./context.ts";
import { seedSamples } from "./sampling/seeds.ts";

/** Builds a config or its text for `work` on a sample. It may have problems, which `plan()` throws. */
export async function withConfig<Result>(
  config: string | readonly unknown[],
  context: TaskContext,
  work: (compiled: CompiledConfig) => Promise<Result>,
): Promise<Result> {
  const steps = typeof config === "string" ? parseConfig(config) : config;
  seedSamples(steps);
  const compiled = compileConfig(steps, await context.options());
  try {
    await compiled.built();
    context.signal.throwIfAborted();
    return await work(compiled);
  } finally {
    await compiled.close();
  }
}

/** The diagnostics of an error that is the fault of a config, or of what it needs. Any other is thrown again. */
export function diagnosticsOf(error: unknown): ConfigError["diagnostics"] {
  if (error instanceof ConfigError) return error.diagnostics;
  if (error instanceof EventmillError)
    return [{ severity: "error", code: error.code, message: error.message, path: [] }];
  throw error;
}
