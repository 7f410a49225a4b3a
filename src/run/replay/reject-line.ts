// Writes rejects as lines of NDJSON, with all that replaying them needs. docs/replay.md lists the fields.
import type { Reject } from "../../lib/errors.ts";
import { jsonText } from "../../lib/values/json-text.ts";
import { allEffects } from "../../step/effects.ts";
import type { SourceInHand } from "../coordinator/coordinator.ts";
import { PipelineRun, type Run } from "../run.ts";
import { contextToSave } from "./saved-context.ts";

/** A longer header is written once for a source, or short rows under it would fill the disk. */
const LONGEST_REPEATED_HEADER = 4096;

export const NOT_REPLAYABLE = "not_replayable";

/** What all the rejects of one source hold, as JSON members that each start with a comma. */
interface Shared {
  header: string;
  /** Where the header changes within a source: the one that `header` stands for. */
  headerText?: string;
  readonly rest: string;
  readonly explodes: boolean;
}

const sharedBySource = new WeakMap<SourceInHand, Shared>();

/** Call it from the run's `onReject`. A record that is not valid text is kept whole, as `raw_base64` in place of `raw`. */
export function rejectLine({ raw, ...reason }: Reject, run: Run<unknown>): string {
  const inHand = PipelineRun.internalsOf(run).sourceInHand();
  if (inHand?.source.kind === "framed" && reason.code === NOT_REPLAYABLE && !reason.item) {
    const kept = inHand.source.takeKeptLine();
    if (kept) return kept;
  }
  const record = typeof raw === "string" ? { raw } : { raw_base64: Buffer.from(raw).toString("base64") };
  const own = JSON.stringify({ ...reason, source: reason.source ?? null, ...record });
  return `${own.slice(0, -1)}${inHand && !reason.continued ? originOf(inHand, reason) : ""}}\n`;
}

function originOf(inHand: SourceInHand, { item, step, position, line }: Omit<Reject, "raw">): string {
  const runWideAt = Number(inHand.plan.phases[0]?.step.position ?? Infinity);
  // From there on a row may be a result, or an event that no longer knows its record.
  const isDerived = step === "output" ? runWideAt < Infinity : Number.parseInt(position, 10) >= runWideAt;
  if (isDerived) return members({ derived: true });
  const shared = sharedBySource.get(inHand) ?? describeSource(inHand);
  sharedBySource.set(inHand, shared);
  const headerText = inHand.source.framing?.headerAt?.(line);
  if (headerText !== shared.headerText) Object.assign(shared, { headerText, header: members({ header: headerText }) });
  const { header, rest, explodes } = shared;
  if (header.length > LONGEST_REPEATED_HEADER) shared.header = members({ same_header: true });
  // The first release wrote no `item`, so its absence does not show that no event of the record was delivered.
  const whole = explodes && !item ? members({ whole: true }) : "";
  const { date } = inHand.transformer.origin;
  return whole + header + (date === undefined ? "" : members({ date })) + rest;
}

function describeSource(inHand: SourceInHand): Shared {
  const { source, plan } = inHand;
  const { header, ...start } = source.framing?.sourceStart?.() ?? {};
  const codec = source.codec?.();
  const { context, context_keys } = contextToSave(inHand);
  const values = context ? `,"context":${jsonText(context)}` : "";
  return {
    header: members({ header }),
    rest: members({ ...start, encoding: codec === "utf_8" ? undefined : codec }) + values + members({ context_keys }),
    explodes: [...allEffects(plan.effects)].some((step) => step.setsKey === "fromItem"),
  };
}

function members(fields: object): string {
  const text = JSON.stringify(fields).slice(1, -1);
  return text && `,${text}`;
}
