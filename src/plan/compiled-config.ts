import { ConfigError, closedError, type Diagnostic, type EventmillError } from "../lib/errors.ts";
import type { StepPlace } from "../row/page-row.ts";
import type { Observer } from "../run/observer.ts";
import { eventLinks, linksAfter } from "../run/transform/bind.ts";
import { Sequence } from "../run/transform/sequence.ts";
import { allEffects, inputColumns, type StepEffects } from "../step/effects.ts";
import type { StepContext } from "./builder.ts";
import { type BuildOptions, Compiler, type Registry, type Watched } from "./compiler.ts";
import { type Arrangement, arrange } from "./order.ts";

const MOST_SPARE_CELLS = 24;

/** What runs need of a config, once every step is built. */
export interface Program extends Arrangement {
  readonly sequence: Sequence;
  /** The rest of `sequence`, for the events that a step makes late. */
  stepsAfter(step: StepPlace): Sequence;
  readonly watched: readonly Watched[];
  readonly wantedColumns: readonly string[];
  readonly spareCells: number;
}

/** A checked and built config. It holds nothing of any one run. */
export class Plan {
  readonly arrangement: Arrangement;
  readonly effects: readonly StepEffects[];
  /** Steps and codes that `process.emitWarning` has been given. */
  readonly announced = new Set<string>();
  /** No further run may begin. */
  isClosed = false;
  private readonly compiler: Compiler;
  private runs = 0;
  private linked: Program | undefined;

  /** Never throws for a bad config: see `diagnostics`. */
  constructor(
    config: unknown,
    registry: Registry,
    options: BuildOptions,
    readonly observer?: Observer,
  ) {
    this.compiler = new Compiler(config, registry, options, observer);
    const steps = this.compiler.buildList(config, [], "");
    this.arrangement = arrange(steps, this.compiler);
    this.effects = steps.map((step) => step.effects);
  }

  /** The problems found so far, in config order. `built()` brings the rest. */
  get diagnostics(): Diagnostic[] {
    return this.compiler.diagnostics.toSorted((a, b) => Number(a.path[0] ?? -1) - Number(b.path[0] ?? -1));
  }

  get failure(): EventmillError | undefined {
    return this.compiler.failure;
  }

  /** Whether events get dedupe keys. */
  get dedupes(): boolean {
    const { load, takesObjects } = this.arrangement;
    return (load !== undefined || takesObjects || this.effects.length === 0) && !this.compiler.keepsDuplicates;
  }

  /** Every step, nested ones included. */
  get steps(): readonly StepPlace[] {
    return this.compiler.steps;
  }

  async built(): Promise<void> {
    const { pending } = this.compiler;
    // A late build may start further ones.
    for (let index = 0; index < pending.length; index++) await pending[index];
  }

  /** Throws `ConfigError` for what only the late builds could find. */
  program(): Program | Promise<Program> {
    return this.linked ?? (this.compiler.pending.length > 0 ? this.built().then(() => this.link()) : this.link());
  }

  /** Counts a run as under way, until the returned function is called. */
  enter(): () => Promise<void> | undefined {
    if (this.isClosed) throw closedError();
    this.runs++;
    return () => (--this.runs === 0 && this.isClosed ? this.release() : undefined);
  }

  /** Runs under way finish first, and the last of them releases. To wait for it here could be to wait for oneself. */
  async close(): Promise<void> {
    this.isClosed = true;
    if (this.runs === 0) await this.release();
  }

  private async release(): Promise<void> {
    const { compiler } = this;
    if (compiler.isReleased) return;
    compiler.isReleased = true;
    await Promise.all(Array.from(compiler.resources.values(), (resource) => resource.close()));
  }

  private link(): Program {
    if (this.linked) return this.linked;
    const { arrangement, compiler, effects } = this;
    if (compiler.diagnostics.length > 0) throw new ConfigError(this.diagnostics);
    if (compiler.failure) throw compiler.failure;
    const written = new Set([...allEffects(effects)].flatMap((step) => step.writes));
    const links = eventLinks(arrangement);
    this.linked = {
      ...arrangement,
      sequence: new Sequence(links, this.observer),
      stepsAfter: (step) => new Sequence(linksAfter(step as StepContext, links), this.observer),
      watched: [...compiler.watched.values()],
      wantedColumns: inputColumns(effects),
      spareCells: Math.min(written.size, MOST_SPARE_CELLS),
    };
    return this.linked;
  }
}
