import * as v from "valibot";
import { type Diagnostic, EventmillError, messageOf } from "../lib/errors.ts";
import { andThen, type MaybePromise } from "../lib/maybe-promise.ts";
import { isPromise } from "../lib/realm.ts";
import { didYouMean } from "../lib/suggest.ts";
import { type ColumnRef, quoteColumn } from "../lib/values/path.ts";
import { isRecord } from "../lib/values/plain.ts";
import type { StepRef } from "../row/fate.ts";
import { Column } from "../row/names.ts";
import { ParamError, type ParamPath } from "../step/builder.ts";
import type { Definition } from "../step/declare.ts";
import { noEffects, type StepEffects } from "../step/effects.ts";
import type { BuiltStep, Kind } from "../step/kinds.ts";
import { admitsPaths } from "../step/params.ts";
import { type BuildEnvironment, type Compilation, EntryBuilder } from "./builder.ts";
import { checkParams } from "./check-params.ts";
import type { DraftStep } from "./draft.ts";
import type { WatchedColumn } from "./plan.ts";
import { Resources } from "./resources.ts";
import { locate } from "./text/locate.ts";

type Definitions = Pick<ReadonlyMap<string, Definition>, "get" | "has" | "keys">;

/** The steps and conditions that a config may name. */
export interface Registry {
  readonly step: Definitions;
  readonly condition: Definitions;
}

const MOST_NESTING = 600;

/** Checks and builds each entry of one config, and gathers every problem on the way. */
export class Compiler implements Compilation {
  readonly diagnostics: Diagnostic[] = [];
  /** Builds that wait for a module or an interpreter. They never reject: what goes wrong is noted here. */
  readonly pending: Promise<unknown>[] = [];
  readonly resources = new Resources();
  readonly watched = new Map<string, WatchedColumn>();
  readonly allSteps: StepEffects[] = [];
  /** The secrets that steps have asked for. */
  readonly secrets = new Map<string, Uint8Array>();
  keepsDuplicates = false;
  needsOneThread = false;
  failure: EventmillError | undefined;
  /** An entry could not be identified, so the order of the others cannot be judged. */
  hasUnknownEntries = false;
  private readonly runWidePlaces: number[] = [];

  constructor(
    private readonly config: unknown,
    private readonly registry: Registry,
    readonly environment: BuildEnvironment,
  ) {}

  report(path: ParamPath, code: string, message: string, owner?: Partial<StepRef>, at?: "key"): void {
    const place = locate(this.config, path, at);
    this.diagnostics.push({
      severity: "error",
      code,
      message,
      path: [...path],
      step: owner?.name,
      position: owner?.position,
      ...place,
    });
  }

  watch(column: ColumnRef, step: StepRef, advice?: string): Column {
    // After a run-wide step, a column of the same name is another one.
    const phase = this.runWidePlaces.filter((place) => place < Number.parseInt(step.position, 10)).length;
    const name = `${phase} ${quoteColumn(column)}`;
    const isRepeat = this.isWatchedBefore(column, phase);
    const watched = this.watched.get(name) ?? {
      column: new Column(column, this.watched.size + 1),
      step,
      advice,
      phase,
      isRepeat,
    };
    this.watched.set(name, watched);
    return watched.column;
  }

  /** Sorting and limiting leave the columns what they were. */
  private isWatchedBefore(column: ColumnRef, phase: number): boolean {
    if (phase === 0 || this.allSteps.filter(({ kind }) => kind === "runWide")[phase - 1].keepsOnly) return false;
    return this.watched.has(`${phase - 1} ${quoteColumn(column)}`) || this.isWatchedBefore(column, phase - 1);
  }

  buildList(list: unknown, path: ParamPath, prefix: string): DraftStep[] {
    if (!Array.isArray(list)) {
      this.report(path, "bad_shape", 'a config is a list of steps, such as [["json_load"], ["json_dump"]].');
      return [];
    }
    if (typeof list[0] === "string" && (list.length === 1 || (list.length === 2 && isRecord(list[1])))) {
      this.report(
        path,
        "bad_shape",
        `this must be a list of steps, so one step needs two pairs of brackets: [["${list[0]}", …]].`,
      );
      return [];
    }
    return Array.from(list).flatMap(
      (entry, index) => this.buildEntry(entry, [...path, index], `${prefix}${index + 1}`, "step") ?? [],
    );
  }

  buildEntry(entry: unknown, path: ParamPath, position: string, role: keyof Registry): DraftStep | undefined {
    const definition = this.identify(entry, path, position, role);
    if (!definition) {
      this.hasUnknownEntries = true;
      return undefined;
    }
    const given = (entry as [string, Record<string, unknown>?])[1] ?? {};
    const effects = noEffects({ kind: definition.kind, name: definition.name, position, path, params: given });
    effects.takesPaths = Object.values(definition.params).some(admitsPaths);
    if (role === "step") this.allSteps.push(effects);
    if (definition.kind === "runWide") this.runWidePlaces.push(Number(position));
    const step = new EntryBuilder(this, effects);
    // A function cannot be sent to another thread.
    if (definition.isUsersOwn) step.needsOneThread();
    const { params, problems } = definition.isUsersOwn
      ? { params: given, problems: [] }
      : checkParams(definition.params, given);
    for (const problem of problems) step.problem(problem.path, problem.message, problem.code, problem.at);
    if (!params) checkNested(definition, given, step);
    return { effects, traits: definition.traits ?? {}, built: params && this.build(definition, params, step) };
  }

  private identify(entry: unknown, path: ParamPath, position: string, role: keyof Registry): Definition | undefined {
    const refuse = (where: ParamPath, code: string, message: string): undefined => {
      this.report([...path, ...where], code, message, { position });
    };
    if (path.length > MOST_NESTING) return refuse([], "bad_shape", "the config is circular, or nested too deep.");
    if (!Array.isArray(entry) || typeof entry[0] !== "string") {
      const example = typeof entry === "string" ? `["${entry}"]` : '["name"] or ["name", {"parameter": …}]';
      return refuse([], "bad_shape", `a ${role} is a list that starts with its name: write ${example}.`);
    }
    const [name, params] = entry;
    if (entry.length > 2 || (params !== undefined && params !== null && !isRecord(params))) {
      return refuse(
        [entry.length > 2 ? 2 : 1],
        "bad_shape",
        `a ${role} holds its name and one object of parameters: ["${name}", {…}].`,
      );
    }
    const definition = this.registry[role].get(name);
    const work = definition?.runWideAfter?.(this.allSteps);
    if (definition) return work ? { ...definition, kind: "runWide", build: () => work } : definition;
    const other = role === "step" ? "condition" : "step";
    const hint = this.registry[other].has(name)
      ? ` That is a ${other}${role === "step" ? ": use it in filter or if_then_otherwise" : ""}.`
      : didYouMean(name, this.registry[role].keys()) || ' "eventmill steps" lists them all.';
    return refuse([0], `unknown_${role}`, `unknown ${role} ${JSON.stringify(name)}.${hint}`);
  }

  private build(definition: Definition, params: object, step: EntryBuilder): DraftStep["built"] {
    const fail = (error: unknown): undefined => {
      if (error instanceof ParamError) step.problem(error.path, error.message, error.code);
      else if (error instanceof EventmillError) this.failure ??= error;
      else step.problem([], messageOf(error), "bad_step");
    };
    try {
      const built = buildStep(definition, params, step);
      if (!isPromise(built)) return built;
      const late = built.catch(fail);
      this.pending.push(late);
      return late;
    } catch (error) {
      return fail(error);
    }
  }
}

function buildStep<K extends Kind>(
  definition: Definition<K>,
  params: object,
  step: EntryBuilder,
): MaybePromise<BuiltStep<K>> {
  const { kind, name, traits = {} } = definition;
  const { position } = step.handle;
  return andThen(definition.build(params, step), (work): BuiltStep<K> => ({ kind, name, position, traits, work }));
}

/** A step with a wrong parameter is not built, but the steps and conditions within it still have their problems listed. */
function checkNested(definition: Definition, given: Readonly<Record<string, unknown>>, step: EntryBuilder): void {
  for (const [name, schema] of Object.entries(definition.params)) {
    const value = given[name];
    if (!Array.isArray(value)) continue;
    const { nested } = v.getMetadata(("wrapped" in schema ? schema.wrapped : schema) as never) as { nested?: string };
    if (nested === "steps") step.steps([name]);
    if (nested === "condition") step.condition([name]);
    if (nested === "conditions") for (const index of value.keys()) step.condition([name, index]);
  }
}
