import type { LineStep } from "../../../../src/plan/plan.ts";
import type { StepRef } from "../../../../src/row/fate.ts";
import type { TaskContext } from "../context.ts";

const NONE = -1;

/** Knows which step is running, and how long each has taken. */
export class StepClock {
  private readonly indexes: Map<string, number>;
  private readonly spent: Float64Array;
  private readonly announce: (index: number) => void;
  private index = NONE;
  private since = 0;

  constructor(
    private readonly steps: readonly StepRef[],
    context: TaskContext,
  ) {
    this.indexes = new Map(steps.map(({ position }, index) => [position, index]));
    this.spent = new Float64Array(steps.length);
    this.announce = context.watchSteps(steps);
  }

  get running(): StepRef | undefined {
    return this.steps[this.index];
  }

  /** The step that has taken most of `elapsedMs`, if one has. */
  slowest(elapsedMs: number): StepRef | undefined {
    return this.steps[this.spent.findIndex((ms) => 2 * ms > elapsedMs)];
  }

  /** Without a step, none is running. */
  enter(step?: StepRef): void {
    const index = step ? (this.indexes.get(step.position) ?? NONE) : NONE;
    if (index === this.index) return;
    const now = performance.now();
    if (this.index !== NONE) this.spent[this.index] += now - this.since;
    this.index = index;
    this.since = now;
    this.announce(index);
  }

  /** A step that works on lines, of which no observer hears. */
  timed(step: LineStep): LineStep {
    if (step.kind === "rewrite") return { ...step, work: this.during(step, step.work) };
    if (step.kind !== "joinLines") return step;
    const work: typeof step.work = (limits) => {
      const stage = step.work(limits);
      stage.push = this.during(step, stage.push.bind(stage));
      stage.resume &&= this.during(step, stage.resume.bind(stage));
      return stage;
    };
    return { ...step, work };
  }

  private during<Args extends unknown[], Result>(step: StepRef, work: (...args: Args) => Result): typeof work {
    return (...args) => {
      this.enter(step);
      const result = work(...args);
      this.enter();
      return result;
    };
  }
}
