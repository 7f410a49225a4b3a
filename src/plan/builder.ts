import { allOf, andThen, type MaybePromise } from "../lib/maybe-promise.ts";
import { isPromise } from "../lib/realm.ts";
import { type Secrets, secretNamed } from "../lib/secrets.ts";
import { didYouMean } from "../lib/suggest.ts";
import { type ColumnRef, hasWildcard, quoteColumn, simplest } from "../lib/values/path.ts";
import { getKey, type ValueObject } from "../lib/values/value.ts";
import type { StepRef } from "../row/fate.ts";
import { Column, ColumnSet } from "../row/names.ts";
import { ParamError, type ParamPath, type StepBuilder, type StepFile } from "../step/builder.ts";
import { placeOfColumn, type StepEffects } from "../step/effects.ts";
import { StepHandle } from "../step/handle.ts";
import type { Branching, BuiltStep } from "../step/kinds.ts";
import { type Test, testRows } from "../step/operation.ts";
import { builtSteps, type DraftStep } from "./draft.ts";
import { type Recipe, versionOf } from "./recipe.ts";
import type { Resource, Resources } from "./resources.ts";

/** What steps may ask for that lies outside the config. */
export interface BuildEnvironment {
  readonly allowCode: boolean | undefined;
  readonly python: string | undefined;
  /** The `files` option: paths by name. */
  readonly grantedFiles: Readonly<Record<string, string>> | undefined;
  readonly secrets: Secrets | undefined;
  readFile: StepBuilder["readFile"];
  /** Unset where no other thread could build the config. */
  readonly recipe?: Recipe;
}

/** What a builder needs of the config that is being compiled. */
export interface Compilation {
  readonly environment: BuildEnvironment;
  readonly resources: Resources;
  readonly allSteps: readonly StepEffects[];
  readonly secrets: Map<string, Uint8Array>;
  keepsDuplicates: boolean;
  needsOneThread: boolean;
  report(path: ParamPath, code: string, message: string, owner: StepRef, at?: "key"): void;
  watch(column: ColumnRef, step: StepRef, advice?: string): Column;
  buildList(list: unknown, path: ParamPath, prefix: string): DraftStep[];
  buildEntry(entry: unknown, path: ParamPath, position: string, role: "condition"): DraftStep | undefined;
}

const CONDITION_ADVICE =
  "a condition tests one. Give an index, look in the array with contains or in_list, or explode it first.";
const STEP_ADVICE =
  'one is needed here. "*" is for omit, keep, and steps that change a value in place, with no other output_column. ' +
  "Give an index, or explode the array first.";

/** Notes in `effects` what one step or condition declares, and builds the entries nested in it. */
export class EntryBuilder implements StepBuilder {
  readonly handle: StepHandle;
  private readonly refused = new Set<string>();

  constructor(
    private readonly compilation: Compilation,
    private readonly effects: StepEffects,
  ) {
    this.handle = new StepHandle(effects.name, effects.position);
  }

  get python(): string | undefined {
    return this.compilation.environment.python;
  }

  get allSteps(): readonly StepEffects[] {
    return this.compilation.allSteps;
  }

  reads(column: ColumnRef, advice?: string): Column {
    this.effects.reads.push(this.single(column));
    return this.watched(column, advice);
  }

  writes(column: ColumnRef): Column {
    this.effects.writes.push(this.single(column));
    return new Column(column, 0, this.handle);
  }

  updates(column: ColumnRef): Column {
    this.effects.reads.push(simplest(column));
    this.effects.writes.push(simplest(column));
    return this.watched(column);
  }

  writesTime(column: ColumnRef): void {
    this.effects.times = [...(this.effects.times ?? []), column];
  }

  copies(column: ColumnRef, newName: ColumnRef): void {
    this.effects.copies = [...(this.effects.copies ?? []), [column, newName]];
  }

  removes(column: ColumnRef, newName?: ColumnRef): Column {
    if (newName !== undefined) this.effects.newNames.set(quoteColumn(column), newName);
    this.effects.removes.push(this.single(column));
    return new Column(column, 0, this.handle);
  }

  omits(columns: readonly ColumnRef[]): ColumnSet {
    for (const column of columns) this.effects.removes.push(simplest(column));
    return new ColumnSet(columns.map((column) => new Column(column, 0, this.handle)));
  }

  keepsOnly(columns: readonly ColumnRef[]): ColumnSet {
    this.effects.keepsOnly = columns.map(simplest);
    return new ColumnSet(columns.map((column) => this.watched(column)));
  }

  makesOnly(names: readonly string[]): void {
    this.effects.keepsOnly = [];
    for (const name of names) this.effects.writes.push(name);
  }

  writesUnknown(prefix = ""): void {
    this.effects.unknownPrefixes.push(prefix);
  }

  flattens(): void {
    this.effects.flattens = true;
  }

  setsKey(how: NonNullable<StepEffects["setsKey"]>): void {
    this.effects.setsKey = how;
  }

  readsContext(key?: string): void {
    this.effects.readsContext = key ?? true;
  }

  keepsDuplicates(): void {
    this.compilation.keepsDuplicates = true;
  }

  needsOneThread(): void {
    this.compilation.needsOneThread = true;
  }

  problem(path: ParamPath, message: string, code = "bad_parameter", at?: "key"): void {
    this.compilation.report(this.pathTo(path), code, message, this.handle, at);
  }

  caution(path: ParamPath, message: string, code: string): void {
    this.effects.cautions.push({ path, code, message });
  }

  get isTrusted(): boolean {
    return this.compilation.environment.allowCode !== false;
  }

  needsTrust(reason: string, advice = ""): void {
    if (this.isTrusted) return;
    throw new ParamError([], `it ${reason}, which allowCode: false forbids.${advice}`, "code_not_allowed");
  }

  file(name: string): StepFile {
    const { grantedFiles = {}, recipe } = this.compilation.environment;
    const granted = getKey(grantedFiles, name);
    if (granted === undefined) {
      const hint = didYouMean(name, Object.keys(grantedFiles));
      this.needsTrust("reads a file", ` The option files grants none named ${JSON.stringify(name)}.${hint}`);
    }
    const path = granted ?? name;
    const version = versionOf(path);
    if (recipe && !recipe.files.has(path)) recipe.files.set(path, version);
    return { name, path, version };
  }

  secret(parameter: string): Uint8Array {
    const name = `${this.effects.params[parameter]}`;
    const key = secretNamed(this.compilation.environment.secrets, name);
    if (!key) {
      // It suggests no other name, since the config's author may not be meant to know them.
      const message = `the secret ${JSON.stringify(name)} is missing or empty. Give it in the option secrets, or to the command as --secret NAME=ENV_VAR.`;
      throw new ParamError([parameter], message, "missing_secret");
    }
    this.compilation.secrets.set(name, key);
    return key;
  }

  condition(path: ParamPath): Test {
    const draft = this.compilation.buildEntry(this.paramAt(path), this.pathTo(path), this.handle.position, "condition");
    if (!draft) return testOf(undefined);
    const { effects, built } = draft;
    this.effects.conditions.push(effects);
    if (!isPromise(built)) return testOf(built);
    return { batch: async (rows) => testRows(testOf(await built), rows, effects) };
  }

  branch(test: Test, thenPath: ParamPath, otherwisePath: ParamPath | undefined): MaybePromise<Branching> {
    const sides = [this.steps(thenPath), otherwisePath ? this.steps(otherwisePath) : []];
    return andThen(allOf(sides), ([then, otherwise]) => ({ test, then, otherwise }));
  }

  steps(path: ParamPath): MaybePromise<BuiltStep<"event">[]> {
    const { compilation } = this;
    const prefix = `${this.handle.position}.${path.join(".")}.`;
    const drafts = compilation.buildList(this.paramAt(path), this.pathTo(path), prefix);
    const branch = drafts.map(({ effects }) => effects);
    for (const step of branch.filter(({ kind }) => kind !== "event")) {
      const reason =
        step.kind === "runWide"
          ? "it works on all of a run's events, so it cannot stand in a branch."
          : "only steps that change events can stand in a branch.";
      const message = `${reason} Move it to the top level.`;
      compilation.report([...step.path, 0], "step_order", message, step);
    }
    this.effects.branches.push(branch);
    return andThen(builtSteps(drafts), (steps) => steps.filter((step) => step.kind === "event"));
  }

  readFile(file: StepFile, config: readonly unknown[]): Promise<ValueObject[]> {
    return this.compilation.environment.readFile(file, config);
  }

  shared<Wanted extends Resource>(key: symbol, create: () => Wanted): Wanted {
    return this.compilation.resources.get(key, create);
  }

  private watched(column: ColumnRef, advice?: string): Column {
    const shared = this.compilation.watch(column, this.handle, advice);
    return shared.isPath ? new Column(column, shared.watch, this.handle) : shared;
  }

  /** Reports a wildcard, where the step needs one value. */
  private single(column: ColumnRef): ColumnRef {
    const { effects, refused } = this;
    const quoted = quoteColumn(column);
    if (hasWildcard(column) && !refused.has(quoted)) {
      refused.add(quoted);
      const advice = effects.kind === "condition" ? CONDITION_ADVICE : STEP_ADVICE;
      this.problem(placeOfColumn(effects.params, column) ?? [], `${quoted} stands for many values, but ${advice}`);
    }
    return simplest(column);
  }

  private pathTo(path: ParamPath): ParamPath {
    return [...this.effects.path, 1, ...path];
  }

  private paramAt(path: ParamPath): unknown {
    return path.reduce<unknown>((value, key) => Object(value)[key], this.effects.params);
  }
}

/** A condition that could not be built has been reported, so its stand-in never runs. */
function testOf(built: BuiltStep | undefined): Test {
  return built?.kind === "condition" ? built.work : () => false;
}
