import { closedError } from "../lib/errors.ts";
import type { Value, ValueObject } from "../lib/values/value.ts";
import { Column } from "../row/names.ts";
import type { PageRow } from "../row/page-row.ts";
import type { Row } from "../row/row.ts";
import { readTable } from "../run/read-table.ts";
import { branchOperation, type Link, Sequence, testWhenReady } from "../run/transform/sequence.ts";
import type { SourceRun } from "../run/transform/source-context.ts";
import {
  type Branch,
  type Operation,
  ParamError,
  type ParamPath,
  type StepBuilder,
  type Test,
} from "../step/builder.ts";
import type { Kind } from "../step/declare.ts";
import type { StepEffects } from "../step/effects.ts";
import type { Compiler } from "./compiler.ts";

/** One step or condition of a config: what it is told while it is built, and what it built. */
export class StepContext implements StepBuilder {
  readonly effects: StepEffects;
  /** What `build` returned; unset while that is pending. */
  built: unknown;
  /** For a step in a branch: the step that holds the branch, and the branch's steps. */
  nesting: { readonly owner: StepContext; readonly branch: readonly StepContext[] } | undefined;

  constructor(
    private readonly compiler: Compiler,
    readonly kind: Kind,
    readonly name: string,
    readonly position: string,
    path: ParamPath,
    params: Readonly<Record<string, unknown>>,
  ) {
    this.effects = {
      name,
      position,
      path,
      params,
      reads: [],
      writes: [],
      removes: [],
      newNames: new Map(),
      cautions: [],
      unknownPrefixes: [],
      conditions: [],
      branches: [],
    };
  }

  get python(): string | undefined {
    return this.compiler.options.python;
  }

  get allSteps(): StepEffects[] {
    return this.compiler.steps.map((step) => step.effects);
  }

  reads(name: string): Column {
    if (this.effects.reads.at(-1) !== name) this.effects.reads.push(name);
    return this.compiler.watch(name, this);
  }

  writes(name: string): Column {
    this.effects.writes.push(name);
    return new Column(name);
  }

  removes(name: string, newName?: string): Column {
    if (newName !== undefined) this.effects.newNames.set(name, newName);
    this.effects.removes.push(name);
    return new Column(name);
  }

  keepsOnly(names: readonly string[]): Column[] {
    this.effects.keepsOnly = [...names];
    return names.map((name) => this.compiler.watch(name, this));
  }

  writesUnknown(prefix = ""): void {
    this.effects.unknownPrefixes.push(prefix);
  }

  flattens(): void {
    this.effects.flattens = true;
  }

  keepsDuplicates(): void {
    this.compiler.keepsDuplicates = true;
  }

  problem(path: ParamPath, message: string, code = "bad_parameter", at?: "key"): void {
    this.compiler.report([...this.effects.path, 1, ...path], code, message, this, at);
  }

  caution(path: ParamPath, message: string, code: string): void {
    this.effects.cautions.push({ path, code, message });
  }

  needsTrust(reason: string): void {
    if (this.compiler.options.allowCode !== false) return;
    throw new ParamError([], `it ${reason}, which allowCode: false forbids.`, "code_not_allowed");
  }

  steps(path: ParamPath): Branch {
    const steps = this.compiler.buildList(
      this.paramAt(path),
      [...this.effects.path, 1, ...path],
      `${this.position}.${path.join(".")}.`,
    );
    for (const step of steps) {
      step.nesting = { owner: this, branch: steps };
      if (step.kind === "event") continue;
      this.compiler.report(
        [...step.effects.path, 0],
        "step_order",
        "only steps that change events can stand in a branch. Move it to the top level.",
        step,
      );
    }
    this.effects.branches.push(steps.map((step) => step.effects));
    return new Sequence(steps as Link[], this.compiler.observer);
  }

  condition(path: ParamPath): Test {
    const condition = this.compiler.buildEntry(
      this.paramAt(path),
      [...this.effects.path, 1, ...path],
      this.position,
      "condition",
    );
    if (!condition) return () => false;
    this.effects.conditions.push(condition.effects);
    return (condition.built as Test | undefined) ?? testWhenReady(condition);
  }

  branch(test: Test, then: Branch, otherwise: Branch | undefined): Operation {
    return branchOperation(this, test, then as Sequence, otherwise as Sequence | undefined, this.compiler.observer);
  }

  readFile(path: string, config: readonly unknown[]): Promise<ValueObject[]> {
    return readTable(path, config, this.compiler.registry);
  }

  shared<Resource extends { close(): void | Promise<void> }>(key: symbol, create: () => Resource): Resource {
    const { resources, isReleased } = this.compiler;
    if (isReleased) throw closedError();
    if (!resources.has(key)) resources.set(key, create());
    return resources.get(key) as Resource;
  }

  warn(row: Row, code: string, message: string | (() => string)): void {
    const source = row.origin as SourceRun;
    source.report.warn(this, code, message, source.name, row);
  }

  reject(row: Row, code: string, message: string): void {
    (row as PageRow).fate ??= { kind: "rejected", by: this, code, message };
  }

  drop(row: Row): void {
    (row as PageRow).fate ??= { kind: "filtered", by: this };
  }

  replace(row: Row, column: Column, items: readonly Value[]): void {
    if (items.length === 0) this.drop(row);
    (row as PageRow).fate ??= (row.origin as SourceRun).offspring.replace(row as PageRow, this, column, items);
  }

  private paramAt(path: ParamPath): unknown {
    return path.reduce<unknown>(
      (value, key) => (value as Record<string | number, unknown> | undefined)?.[key],
      this.effects.params,
    );
  }
}
