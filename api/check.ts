import { ConfigError, type Diagnostic } from "../src/errors.ts";
import { type CompileOptions, draftPlan } from "./plan.ts";

/** Every problem in a config, those that need Python or another module included. It never throws for a bad config. */
export async function checkConfig(config: unknown, options: CompileOptions = {}): Promise<Diagnostic[]> {
  try {
    const plan = draftPlan(config, options);
    await plan.built();
    await plan.close();
    const { failure, diagnostics } = plan;
    return failure
      ? [...diagnostics, { severity: "error", code: failure.code, message: failure.message, path: [] }]
      : diagnostics;
  } catch (error) {
    if (error instanceof ConfigError) return [...error.diagnostics];
    throw error;
  }
}
