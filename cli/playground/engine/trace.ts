import { Tracer } from "../../../authoring/trace/tracer.ts";
import type { EventTrace, StepTrace } from "../../../authoring/trace/types.ts";
import type { EventJourney, RecordJourney, StepJourney } from "../../../playground/protocol/results.ts";
import { EventmillError } from "../../../src/lib/errors.ts";
import { jsonText } from "../../../src/lib/values/json-text.ts";
import { withConfig } from "./compile.ts";
import type { Task, TaskContext } from "./context.ts";
import { type SampledRecord, type SampleObserver, SampleRun } from "./sampling/sample-run.ts";
import { recordText, shownOutput } from "./shown.ts";

const MOST_CHILDREN = 100;

/** What the tracer does not tell exactly: the bytes that were written, and which record a duplicate repeats. */
type Ending = Pick<EventJourney, "output" | "duplicateOf">;

/** What each step did to one record of the sample. */
export function trace(task: Task<"trace">, context: TaskContext): Promise<RecordJourney> {
  return withConfig(task.config, context, async (compiled) => {
    const sample = new SampleRun(compiled, task, context);
    const endings = new Map<string, Ending>();
    let found: SampledRecord | undefined;
    // The values are shown as their text, so that 5.0 and long integers stay as they will be written.
    const tracer = new Tracer({ line: undefined, count: 1 }, jsonText, () => sample.end());
    const isWanted = (record: SampledRecord | undefined) => record?.ref.index === task.record.index;
    const observer: SampleObserver = {
      started: (plan) => tracer.started(plan),
      loaded(row) {
        if (!isWanted(sample.recordOf(row))) return;
        found = sample.recordOf(row);
        tracer.loaded(row);
      },
      skippedRecord(record, { step, records, index }) {
        if (!isWanted(record)) return;
        found = record;
        tracer.addSkipped(step, record.source.name, records, index);
      },
      before: (step, row) => tracer.before(step, row),
      branched: (step, row, taken) => tracer.branched(step, row, taken),
      after: (step, row) => tracer.after(step, row),
      passedOn: (row) => tracer.passedOn(row),
      warned(step, code, message, at) {
        const record = sample.recordOf(at);
        if (record ? isWanted(record) : at?.line === task.record.line) tracer.warned(step, code, message, at);
      },
      settled(row, outcome) {
        if (!isWanted(sample.recordOf(row))) return;
        endings.set(`${sample.itemOf(row) ?? []}`, {
          output: outcome === "emitted" ? shownOutput(row, compiled.outline).event : undefined,
          duplicateOf: outcome === "duplicate" ? sample.originalOf(row)?.ref : undefined,
        });
        tracer.settled(row, outcome);
      },
    };
    const { failure } = await sample.run(observer);
    const [traced] = tracer.finish().records;
    if (!found || !traced) throw notInSample(failure);
    return { ...journeyOf(traced, [], endings), record: found.ref, ...recordText(traced.raw) };
  });
}

export function notInSample(failure: string | undefined): EventmillError {
  return new EventmillError("no_record", failure ?? "This config does not read that record. Pick another.");
}

function journeyOf(trace: EventTrace, item: number[], endings: ReadonlyMap<string, Ending>): EventJourney {
  const { steps, outcome, aggregated, reject, children } = trace;
  return {
    steps: steps.map(stepJourney),
    outcome: aggregated ? "aggregated" : outcome === "emitted" ? "written" : outcome,
    ...endings.get(`${item}`),
    reject,
    children: children?.slice(0, MOST_CHILDREN).map((child, index) => journeyOf(child, [...item, index], endings)),
    childrenLeftOut: children && children.length > MOST_CHILDREN ? children.length - MOST_CHILDREN : undefined,
  };
}

function stepJourney(trace: StepTrace): StepJourney {
  const { position, step, read, missing, added, changed, removed, branch, rewrote, warnings } = trace;
  return {
    position,
    name: step,
    read: Object.entries(read).map(([column, value]) => ({ column, value: `${value}` })),
    missing,
    changes: [
      ...Object.entries(changed).map(([column, { from, to }]) => ({ column, from: `${from}`, to: `${to}` })),
      ...Object.entries(added).map(([column, to]) => ({ column, to: `${to}` })),
      ...Object.entries(removed).map(([column, from]) => ({ column, from: `${from}` })),
    ],
    branch,
    rewrote,
    warnings: warnings.map(({ message }) => message),
  };
}
