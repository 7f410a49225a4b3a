import type { Plan } from "../../../../src/plan/plan.ts";
import type { StepRef } from "../../../../src/row/fate.ts";
import type { PageRow } from "../../../../src/row/page-row.ts";
import type { BuiltStep } from "../../../../src/step/kinds.ts";

type EventSteps = Plan["events"];

const PROBE: StepRef = { name: "", position: "" };

export function isProbe({ name }: StepRef): boolean {
  return name === PROBE.name;
}

/** A step that only looks at each live row. */
export function probe(look: (row: PageRow) => void): BuiltStep<"event"> {
  return { ...PROBE, kind: "event", traits: {}, work: (row) => look(row as PageRow) };
}

/**
 * The plan with a probe after each step that gives rows. An observer would not do: it hears nothing of a dump step, nor
 * of what comes out of a run-wide one.
 */
export function withProbes(plan: Plan, lookAfter: (step: StepRef) => (row: PageRow) => void): Plan {
  const after = (step: StepRef | undefined) => (step ? [probe(lookAfter(step))] : []);
  const inside = <Step extends EventSteps[number]>(step: Step): Step => {
    if (step.kind !== "event" || !("test" in step.work)) return step;
    return { ...step, work: { ...step.work, then: probed(step.work.then), otherwise: probed(step.work.otherwise) } };
  };
  const probed = <Step extends EventSteps[number]>(steps: readonly Step[]) =>
    steps.flatMap((step) => [inside(step), ...after(step)]);
  return {
    ...plan,
    events: [...after(plan.load), ...probed(plan.events)],
    phases: plan.phases.map(({ step, plan: later }) => ({
      step,
      plan: { ...later, events: [...after(step), ...probed(later.events)] },
    })),
  };
}
