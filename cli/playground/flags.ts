import type { StepFlags } from "../options.ts";
import type { RunFlags } from "../run/execute.ts";

/** The flags that mean what they do for `eventmill run`. */
export type SharedFlags = StepFlags & Pick<RunFlags, "dedupe" | "fileDate" | "context" | "limit">;

export interface PlaygroundFlags extends SharedFlags {
  config?: string;
  port?: number;
  open: boolean;
}
