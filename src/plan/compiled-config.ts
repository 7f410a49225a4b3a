import { ConfigError, type Diagnostic, type EventmillError } from "../lib/errors.ts";
import { andThen, type MaybePromise } from "../lib/maybe-promise.ts";
import type { StepEffects } from "../step/effects.ts";
import type { BuildEnvironment } from "./builder.ts";
import { Compiler, type Registry } from "./compiler.ts";
import { builtSteps, type DraftStep } from "./draft.ts";
import { checkOrder, type Outline } from "./order.ts";
import { makePlan, type Plan } from "./plan.ts";
import type { Recipe } from "./recipe.ts";
import type { Resources } from "./resources.ts";

/** A checked config, some of whose steps may still be building. It holds nothing of any one run. */
export class CompiledConfig {
  readonly outline: Outline;
  /** What the top-level steps declare. */
  readonly effects: readonly StepEffects[];
  /** The steps and codes of the warnings that have gone to `process.emitWarning`, which gets each once. */
  readonly announced = new Set<string>();
  private readonly compiler: Compiler;
  private readonly drafts: readonly DraftStep[];
  private finished: Plan | undefined;

  /** Never throws for a bad config: see `diagnostics`. */
  constructor(config: unknown, registry: Registry, environment: BuildEnvironment) {
    const compiler = new Compiler(config, registry, environment);
    this.compiler = compiler;
    this.drafts = compiler.buildList(config, [], "");
    this.effects = this.drafts.map((step) => step.effects);
    this.outline = checkOrder(this.drafts, (step, problem) => {
      if (!compiler.hasUnknownEntries) compiler.report([...step.path, 0], "step_order", problem, step);
    });
  }

  /** The problems found so far, in config order. `built()` brings the rest. */
  get diagnostics(): Diagnostic[] {
    return this.compiler.diagnostics.toSorted((a, b) => Number(a.path[0] ?? -1) - Number(b.path[0] ?? -1));
  }

  /** Why a build failed through no fault of the config: a missing package, say. */
  get failure(): EventmillError | undefined {
    return this.compiler.failure;
  }

  /** Whether events get dedupe keys. */
  get dedupes(): boolean {
    return this.outline.hasEvents && !this.compiler.keepsDuplicates;
  }

  /** What another thread needs to build the same steps, if it can. Ask once the plan is made. */
  get recipe(): Recipe | undefined {
    const { needsOneThread, environment, secrets } = this.compiler;
    if (needsOneThread || !environment.recipe) return undefined;
    return { ...environment.recipe, secrets: Object.fromEntries(secrets) };
  }

  /** The entries of the `secrets` option that the config names. */
  get secretNames(): string[] {
    return [...this.compiler.secrets.keys()];
  }

  /** Every step, nested ones included. */
  get allSteps(): readonly StepEffects[] {
    return this.compiler.allSteps;
  }

  get resources(): Resources {
    return this.compiler.resources;
  }

  /** Whether its steps hold something that must be closed, or may come to. */
  get mayHoldResources(): boolean {
    return !this.resources.isEmpty || (!this.finished && this.compiler.pending.length > 0);
  }

  /** Waits for the builds that need a module or an interpreter. */
  async built(): Promise<void> {
    const { pending } = this.compiler;
    // A late build may start further ones.
    for (let index = 0; index < pending.length; index++) await pending[index];
  }

  /** Throws `ConfigError` for what only the late builds could find. */
  plan(): MaybePromise<Plan> {
    if (this.finished) return this.finished;
    const { compiler, drafts } = this;
    const building = compiler.pending.length > 0 ? this.built().then(() => builtSteps(drafts)) : builtSteps(drafts);
    return andThen(building, (steps) => {
      if (compiler.diagnostics.length > 0) throw new ConfigError(this.diagnostics);
      if (compiler.failure) throw compiler.failure;
      this.finished ??= makePlan(steps, this.outline, this.effects, [...compiler.watched.values()]);
      return this.finished;
    });
  }

  close(): Promise<void> {
    return this.resources.close();
  }
}
