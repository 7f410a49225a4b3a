import type { MaybePromise } from "../lib/maybe-promise.ts";
import type { OutputWriter } from "../output/output-writer.ts";
import type { Plan } from "../plan/plan.ts";
import type { SourceInHand } from "./coordinator/coordinator.ts";
import type { OutputAdapter } from "./deliver/adapters.ts";
import type { FormatHost } from "./deliver/open-format.ts";

/** What the command, jobs and the playground may do with a run, and users may not. `PipelineRun.internalsOf` gives it. */
export interface RunInternals extends FormatHost {
  /** While `onReject` is being called, this is the reject's source. */
  sourceInHand(): SourceInHand | undefined;
  /** Call it before the run is consumed. */
  adaptPlan(adapt: (plan: Plan) => MaybePromise<Plan>): void;
  /** Consumes the run through an adapter of the library's own, such as one that shows dedupe keys. */
  deliver<Piece>(adapter: OutputAdapter<Piece>): AsyncIterableIterator<Piece>;
  /** Consumes the run into a writer of the library's own, such as the command's. */
  write(writer: OutputWriter): Promise<void>;
}
