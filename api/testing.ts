export {
  type CaseResult,
  type ConfigTestOptions,
  type ConfigTestReport,
  runConfigTests,
} from "./testing/config-tests.ts";
export type { Unreached } from "./testing/coverage.ts";
export { type RunStepsOptions, runSteps } from "./testing/run-steps.ts";
export type { TestInput } from "./testing/test-input.ts";
export { type TraceOptions, trace } from "./testing/trace.ts";
export type { EventTrace, RecordTrace, StepTrace, Trace } from "./testing/trace-types.ts";
