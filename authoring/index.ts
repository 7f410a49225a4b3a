export {
  type CaseResult,
  type ConfigTestOptions,
  type ConfigTestReport,
  runConfigTests,
} from "./config-tests/config-tests.ts";
export type { Unreached } from "./config-tests/coverage.ts";
export { type RunStepsOptions, runSteps } from "./run-steps.ts";
export type { TestInput } from "./test-input.ts";
export { type TraceOptions, trace } from "./trace/trace.ts";
export type { EventTrace, RecordTrace, StepTrace, Trace } from "./trace/types.ts";
