// How a run's batches are made, which depends on what follows the transform.
import type { Plan } from "../../plan/plan.ts";
import type { RunContext } from "../context.ts";
import { BATCH_BYTES } from "../record-batch.ts";
import { Program } from "../transform/program.ts";
import type { TransformSettings } from "../transform/source-origin.ts";

export function transformSettings(
  plan: Plan,
  { limits, lifetime, observer, options, report, screen }: RunContext,
  consumerTakes: TransformSettings["consumerTakes"],
): TransformSettings {
  const followsDedupe = plan.selectors.length + plan.phases.length > 0;
  const needsRows =
    observer || screen?.needsRows(plan) || followsDedupe || consumerTakes === "objects" || plan.yields !== "events";
  return {
    limits,
    fileDate: options.fileDate,
    consumerTakes,
    writesLines: needsRows ? "never" : "fromKernel",
    mostWorded: report.mostShown,
    reusesPages: !observer && plan.selectors.length === 0,
    lifetime,
    observer,
  };
}

/** Threads read ahead, and nothing may have been read beyond the point at which a selector stops a source. */
export function mayUseThreads(plan: Plan, { observer, options, screen }: RunContext): boolean {
  if ((options.threads ?? 1) <= 1 || !plan.load) return false;
  return !observer && !screen?.needsRows(plan) && plan.selectors.length === 0;
}

export function batchBytesOf(plan: Plan, { observer, talliesFiltered, writesLines }: TransformSettings): number {
  const isAllInKernel = !observer && plan.load !== undefined && !Program.of(plan, undefined).forKernel.rest;
  if (!isAllInKernel) return BATCH_BYTES.rows;
  if (talliesFiltered) return BATCH_BYTES.runWide;
  return writesLines === "never" ? BATCH_BYTES.rows : BATCH_BYTES.lines;
}
