import type { Plan } from "../../plan/plan.ts";
import type { StepRef } from "../../row/fate.ts";
import type { Observer } from "../observer.ts";
import { bindPlan } from "./bind.ts";
import { KernelProgram } from "./kernel-program.ts";
import { type BoundStep, Sequence } from "./sequence.ts";

const programs = new WeakMap<Plan, Program>();

/** The steps that the kernel can run, the same for the rows that it declines, and the rest if there are any. */
export interface SplitProgram {
  readonly inKernel: KernelProgram;
  readonly asRows: Sequence;
  readonly rest: Sequence | undefined;
}

/** A plan's steps between loading and dedupe, ready to run from the start or from any one of them. */
export class Program {
  readonly whole: Sequence;
  private readonly steps: readonly BoundStep[];
  private split: SplitProgram | undefined;
  private splitForMixed: SplitProgram | undefined;

  /** Runs without an observer share one. */
  static of(plan: Plan, observer: Observer | undefined): Program {
    if (observer) return new Program(plan, observer);
    const program = programs.get(plan) ?? new Program(plan, undefined);
    programs.set(plan, program);
    return program;
  }

  private constructor(
    private readonly plan: Plan,
    private readonly observer: Observer | undefined,
  ) {
    this.steps = bindPlan(plan, observer);
    this.whole = new Sequence(this.steps, observer);
  }

  get forKernel(): SplitProgram {
    this.split ??= this.splitSteps(false);
    return this.split;
  }

  /** `forKernel`, for batches whose records each have a context. */
  get forMixedContexts(): SplitProgram {
    this.splitForMixed ??= this.splitSteps(true);
    return this.splitForMixed;
  }

  private splitSteps(mixesContexts: boolean): SplitProgram {
    const { steps } = this;
    const forms = steps.map((step) => step.inKernel);
    const inKernel = new KernelProgram(
      forms,
      mixesContexts,
      this.plan.watched.map(({ column }) => column),
    );
    const { length } = inKernel;
    if (length === steps.length) return { inKernel, asRows: this.whole, rest: undefined };
    return {
      inKernel,
      asRows: new Sequence(steps.slice(0, length), undefined),
      rest: new Sequence(steps.slice(length), undefined),
    };
  }

  /** For a row that was postponed at `step`. A load step may be bound twice, so its position would not tell which. */
  from(step: StepRef): Sequence {
    return new Sequence(
      stepsFrom(this.steps, (each) => each === step),
      this.observer,
    );
  }

  /** For the events that `step` has made. */
  after({ position }: StepRef): Sequence {
    return new Sequence(stepsFrom(this.steps, (each) => each.position === position).slice(1), this.observer);
  }
}

/** A step, which may stand in a branch, and all that a row meets after it. Empty if it is not among them. */
function stepsFrom(steps: readonly BoundStep[], isWanted: (step: BoundStep) => boolean): BoundStep[] {
  for (const [index, step] of steps.entries()) {
    if (isWanted(step)) return steps.slice(index);
    const inBranch = (step.branches ?? []).flatMap((branch) => stepsFrom(branch, isWanted));
    if (inBranch.length > 0) return [...inBranch, ...steps.slice(index + 1)];
  }
  return [];
}
