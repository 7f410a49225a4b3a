import {
  type ColumnRef,
  EVERY_ITEM,
  isWithin,
  type Path,
  type PathKey,
  pathOf,
  simplest,
} from "../../src/lib/values/path.ts";
import { isObject, type Value } from "../../src/lib/values/value.ts";
import { NameFilter } from "../../src/row/name-filter.ts";
import { Column } from "../../src/row/names.ts";
import type { Origin } from "../../src/row/origin.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import { pathAdvice } from "../../src/step/path-advice.ts";
import { isMisspelling, isRespelling } from "./lookalikes.ts";
import { PathNearMiss } from "./path-near-misses.ts";

/** How a column of an event relates to a name in the config. */
type Relation = "parent" | "member" | "lookalike";

interface Watch {
  readonly column: Column;
  readonly related: NameFilter;
  /** The sources that have had their warning. */
  readonly warned: WeakSet<Origin>;
}

interface Known {
  /** The columns that the config lists or removes anyway. */
  readonly handled: ReadonlySet<ColumnRef>;
  /** The columns that its steps create. */
  readonly made: ReadonlySet<ColumnRef>;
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
  private readonly paths: readonly { search: PathNearMiss; warned: WeakSet<Origin> }[];
  private known: Known | undefined;

  /** `consequence` says what becomes of the value that was meant: "stays in the event". */
  constructor(
    private readonly step: StepBuilder,
    private readonly columns: readonly ColumnRef[],
    private readonly consequence: string,
  ) {
    const names = columns.map(simplest).filter((column) => typeof column === "string");
    this.paths = columns
      .filter((column) => pathOf(column).length > 1)
      .map((path) => ({ search: new PathNearMiss(path, (other) => this.isHandled(other)), warned: new WeakSet() }));
    this.suspects = new NameFilter(
      (other) =>
        names.some((name) => this.relation(name, other)) || this.paths.some(({ search }) => search.suspects(other)),
    );
    this.watches = [...new Set(names)].map((name) => ({
      column: new Column(name),
      related: new NameFilter((other) => this.relation(name, other) !== undefined),
      warned: new WeakSet(),
    }));
  }

  inspect(row: Row): void {
    if (this.paths.length === 0 && !row.mayHaveColumns(this.suspects)) return;
    let findings: Map<string, string> | undefined;
    for (const { search, warned } of this.paths) {
      const meant = warned.has(row.origin) ? undefined : search.find(row);
      if (meant === undefined) continue;
      const shown = meant.quoted.slice(0, 2 * LONGEST_SHOWN);
      const finding = meant.isJsonText
        ? this.inJsonText(shown)
        : `has ${shown}, which ${this.consequence}. Did you mean that?`;
      findings ??= new Map();
      findings.set(search.quoted, `the event has no column ${search.quoted}, but ${finding}`);
      warned.add(row.origin);
    }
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
      const quoted = JSON.stringify(other.slice(0, LONGEST_SHOWN));
      if (relation === "lookalike") return `has ${quoted}, which ${consequence}. Did you mean that?`;
      if (relation === "member")
        return `has ${quoted}, which ${consequence}. Name each such column, or use the object before it is flattened.`;
      const value = row.peek(new Column(other));
      if (typeof value === "string" && /^\s*(?:\{|\[\s*\{)/.test(value)) return this.inJsonText(quoted);
      const keys = keysTo(value, name.slice(other.length + 1));
      const path = keys && [other, ...keys];
      if (path && !this.isHandled(path))
        return `${quoted} holds such a value, which ${consequence}. ${pathAdvice(path, step.handle, step.allSteps)}`;
    }
    return undefined;
  }

  private inJsonText(quoted: string): string {
    return `${quoted} holds JSON text, and what is in that ${this.consequence}. Parse it first with json_load_column, and name the value by a path.`;
  }

  private relation(name: string, other: string): Relation | undefined {
    const { handled, made } = this.config;
    if (handled.has(other)) return undefined;
    if (name[other.length] === "." && name.startsWith(other)) return "parent";
    if (other[name.length] === "." && other.startsWith(name)) return made.has(other) ? undefined : "member";
    if (isRespelling(name, other)) return made.has(other) ? undefined : "lookalike";
    return isMisspelling(name, other) ? "lookalike" : undefined;
  }

  private isHandled(column: ColumnRef): boolean {
    return [...this.config.handled].some((each) => isWithin(column, each));
  }

  private get config(): Known {
    this.known ??= this.readConfig();
    return this.known;
  }

  private readConfig(): Known {
    const steps = this.step.allSteps;
    const at = steps.findIndex(({ position }) => position === this.step.handle.position);
    // If this step removes columns, missing one that a later step removes does no harm.
    const removers = steps[at].removes.length > 0 ? steps.slice(at) : [];
    const removed = removers.flatMap(({ removes, writes }) => (writes.length === 0 ? removes : []));
    return {
      handled: new Set([...this.columns.map(simplest), ...removed]),
      made: new Set(steps.flatMap(({ reads, writes }) => writes.filter((name) => !reads.includes(name)))),
    };
  }
}

/** The keys by which a dotted name leads somewhere in a value. A key may hold dots, and an index may be left out. */
function keysTo(value: Value | undefined, name: string): Path | undefined {
  const below = (key: PathKey, inner: Value | undefined, rest: string): Path | undefined => {
    const keys = keysTo(inner, rest);
    return keys && [key, ...keys];
  };
  if (Array.isArray(value)) {
    const [, digits, rest] = /^(\d+)(?:\.(.*))?$/s.exec(name) ?? [];
    if (digits === undefined) {
      for (const item of value) {
        const keys = below(EVERY_ITEM, item, name);
        if (keys) return keys;
      }
      return undefined;
    }
    const index = Number(digits);
    if (rest !== undefined) return below(index, value[index], rest);
    return index < value.length ? [index] : undefined;
  }
  if (!isObject(value)) return undefined;
  if (Object.hasOwn(value, name)) return [name];
  for (const key of Object.keys(value)) {
    const isParent = name[key.length] === "." && name.startsWith(key);
    const keys = isParent ? below(key, value[key], name.slice(key.length + 1)) : undefined;
    if (keys) return keys;
    if (!isParent && (isRespelling(name, key) || isMisspelling(name, key))) return [key];
  }
  return undefined;
}
