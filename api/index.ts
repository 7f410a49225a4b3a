export { parseConfig } from "../src/config/text/parse.ts";
export { type MemoryStoreOptions, memoryStore } from "../src/dedupe/memory-store.ts";
export type { DedupeStore } from "../src/dedupe/store.ts";
export {
  ConfigError,
  type Diagnostic,
  EventmillError,
  RecordError,
  type Reject,
  SourceError,
  type Warning,
} from "../src/errors.ts";
export type { Limits } from "../src/limits.ts";
export type { RunOptions } from "../src/pipeline/options.ts";
export type { Stats, StepStats } from "../src/pipeline/report.ts";
export type { Run } from "../src/pipeline/run.ts";
export type { PlainEvent } from "../src/row/to-object.ts";
export { files } from "../src/sources/files.ts";
export type { Source } from "../src/sources/source.ts";
export type { JsonValue } from "../src/values/plain.ts";
export { TOKEN } from "../src/values/value.ts";
export { checkConfig } from "./check.ts";
export type { Condition, Config, Step } from "./config.ts";
export { type CustomCondition, type CustomStep, defineCondition, defineStep } from "./define.ts";
export { compile, type Input, type Pipeline, runPipeline } from "./pipeline.ts";
export type { CompileOptions } from "./plan.ts";
export type { StepRow } from "./step-row.ts";
export { stringify } from "./stringify.ts";
