import { isObject, type Value } from "../../src/lib/values/value.ts";
import { NameFilter } from "../../src/row/name-filter.ts";
import { Column } from "../../src/row/names.ts";
import type { Origin } from "../../src/row/origin.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import { pathAdvice } from "../../src/step/path-advice.ts";
import { isMisspelling, isRespelling } from "./lookalikes.ts";

/** How a column of an event relates to a name in the config. */
type Relation = "parent" | "member" | "lookalike";

interface Watch {
  readonly column: Column;
  readonly related: NameFilter;
  /** The sources that have had their warning. */
  readonly warned: WeakSet<Origin>;
}

const LONGEST_SHOWN = 100;

/**
 * For a step where skipping a missing column does harm, such as `omit`. It warns once for each source, at the first
 * event that lacks one of the step's columns but has one that was probably meant.
 */
export class NearMisses {
  private readonly watches: readonly Watch[];
  /** Passes the names that may have been meant. */
  readonly suspects: NameFilter;
  private known: { handled: Set<string>; made: Set<string> } | undefined;

  /** `consequence` says what becomes of the value that was meant: "stays in the event". */
  constructor(
    private readonly step: StepBuilder,
    private readonly names: readonly string[],
    private readonly consequence: string,
  ) {
    const relatedTo = (some: readonly string[]) =>
      new NameFilter((other) => some.some((name) => this.relation(name, other)));
    this.suspects = relatedTo(names);
    this.watches = [...new Set(names)].map((name) => ({
      column: new Column(name),
      related: relatedTo([name]),
      warned: new WeakSet(),
    }));
  }

  inspect(row: Row): void {
    if (!row.mayHaveColumns(this.suspects)) return;
    let findings: Map<string, string> | undefined;
    for (const { column, related, warned } of this.watches) {
      if (row.has(column) || !row.mayHaveColumns(related) || warned.has(row.origin)) continue;
      const finding = this.describe(column.name, row.columnsPassing(related), row);
      if (finding === undefined) continue;
      findings ??= new Map();
      findings.set(column.name, `the event has no column ${JSON.stringify(column.name)}, but ${finding}`);
      warned.add(row.origin);
    }
    if (findings) row.origin.warnOnce(this.step.handle, "near_miss", findings, row);
  }

  private describe(name: string, others: readonly string[], row: Row): string | undefined {
    const { step, consequence } = this;
    for (const other of others) {
      const relation = this.relation(name, other);
      if (relation === undefined) continue;
      if (relation === "parent" && !holdsPath(row.peek(new Column(other)), name.slice(other.length + 1))) continue;
      const quoted = JSON.stringify(other.slice(0, LONGEST_SHOWN));
      if (relation === "lookalike") return `has ${quoted}, which ${consequence}. Did you mean that?`;
      if (relation === "parent")
        return `${quoted} holds such a value, which ${consequence}. ${pathAdvice(other, step.handle, step.allSteps)}`;
      return `has ${quoted}, which ${consequence}. Name each such column, or use the object before it is flattened.`;
    }
    return undefined;
  }

  private relation(name: string, other: string): Relation | undefined {
    this.known ??= this.readConfig();
    const { handled, made } = this.known;
    if (handled.has(other)) return undefined;
    if (name[other.length] === "." && name.startsWith(other)) return "parent";
    if (other[name.length] === "." && other.startsWith(name)) return made.has(other) ? undefined : "member";
    if (isRespelling(name, other)) return made.has(other) ? undefined : "lookalike";
    return isMisspelling(name, other) ? "lookalike" : undefined;
  }

  /**
   * `handled`: the names that the config lists or removes anyway. `made`: the names of the columns that its steps
   * create.
   */
  private readConfig(): { handled: Set<string>; made: Set<string> } {
    const steps = this.step.allSteps;
    const at = steps.findIndex(({ position }) => position === this.step.handle.position);
    // If this step removes columns, missing one that a later step removes does no harm.
    const removers = steps[at].removes.length > 0 ? steps.slice(at) : [];
    const removed = removers.flatMap(({ removes, writes }) => (writes.length === 0 ? removes : []));
    return {
      handled: new Set([...this.names, ...removed]),
      made: new Set(steps.flatMap(({ reads, writes }) => writes.filter((name) => !reads.includes(name)))),
    };
  }
}

/** Whether a dotted path leads anywhere in a value. A key may hold dots, and an array stands for any of its items. */
function holdsPath(value: Value | undefined, path: string): boolean {
  if (Array.isArray(value)) {
    const [, index, rest] = /^(\d+)(?:\.(.*))?$/s.exec(path) ?? [];
    if (index === undefined) return value.some((item) => holdsPath(item, path));
    return rest === undefined ? Number(index) < value.length : holdsPath(value[Number(index)], rest);
  }
  if (!isObject(value)) return false;
  return Object.keys(value).some((key) =>
    path[key.length] === "." && path.startsWith(key)
      ? holdsPath(value[key], path.slice(key.length + 1))
      : isRespelling(path, key) || isMisspelling(path, key),
  );
}
