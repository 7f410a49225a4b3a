import { NAME_COUNT } from "../kernel/layout.ts";
import { type ColumnRef, type Path, pathOf, quoteColumn, rootOf } from "../lib/values/path.ts";
import { TOKEN } from "../lib/values/value.ts";
import type { StepRef } from "./step-ref.ts";

const MOST_UNITS = 1 << 20;
const PARENT_SLOTS = 64;
const PAIR_SLOTS = 1 << 13;

/** A column's name or path, which a step resolves once, when it is built. For one known only at run time, make it then. */
export class Column {
  readonly keys: Path;
  readonly isPath: boolean;
  /** The top-level column in which a path starts. Any other column is its own. */
  readonly root: Column;
  /** The table that `id` belongs to. */
  names: Names | undefined = undefined;
  id = 0;

  constructor(
    column: ColumnRef,
    /**
     * Its index among the columns that the config reads, from 1, for the missing-column warning. 0 if it is not
     * watched.
     */
    readonly watch = 0,
    /** The step that warns when a path cannot be followed. Without one there is no warning. */
    readonly step?: StepRef,
  ) {
    this.keys = pathOf(column);
    this.isPath = this.keys.length > 1;
    this.root = this.isPath ? new Column(rootOf(column)) : this;
  }

  /** A path has its spelling here, so it cannot be taken for the column in which it starts. */
  get name(): string {
    return this.isPath ? this.quoted : (this.keys[0] as string);
  }

  /** As a message shows it. */
  get quoted(): string {
    return quoteColumn(this.keys);
  }
}

/** Some columns, with the paths among them grouped by the column in which they start. */
export class ColumnSet {
  readonly whole: readonly Column[];
  /** A path into one of the whole columns is left out. */
  readonly paths: readonly (readonly Column[])[];

  constructor(readonly all: readonly Column[]) {
    this.whole = all.filter(({ isPath }) => !isPath);
    const names = new Set(this.whole.map(({ name }) => name));
    const groups = new Map<string, Column[]>();
    for (const column of all) {
      const { name } = column.root;
      if (!names.has(name)) groups.set(name, [...(groups.get(name) ?? []), column]);
    }
    this.paths = [...groups.values()];
  }
}

const MOST_CACHED_COLUMNS = 4096;

/** Returns a function that gives the `Column` for a name known only at run time, and reuses those of recent names. */
export function columnCache(): (name: string) => Column {
  const columns = new Map<string, Column>();
  return (name) => {
    let column = columns.get(name);
    if (!column) {
      if (columns.size >= MOST_CACHED_COLUMNS) columns.clear();
      column = new Column(name);
      columns.set(name, column);
    }
    return column;
  };
}

/** Gives each column name a small integer, so that rows hold no strings. */
export class Names {
  readonly list: string[] = [];
  /** How far into a row each name's cell was last seen. For the `active` row, that holds for all of its names. */
  slots = new Int32Array(256);
  active: object | undefined = undefined;
  private readonly ids = new Map<string, number>();
  private readonly pairs = new Int32Array(3 * PAIR_SLOTS).fill(-1);
  private readonly lastChildren = new Array<{ parent: number; keys: readonly string[]; ids: number[] } | undefined>(
    PARENT_SLOTS,
  );
  private units = 0;

  constructor() {
    this.id(TOKEN);
  }

  get isFull(): boolean {
    return this.list.length >= NAME_COUNT || this.units >= MOST_UNITS;
  }

  id(name: string): number {
    return this.ids.get(name) ?? this.add(name);
  }

  resolve(column: Column): number {
    column.id = this.id(column.name);
    column.names = this;
    return column.id;
  }

  /** The id of `parent.member`. A small table remembers recent pairs, as three words each. */
  child(parent: number, member: number): number {
    const { pairs } = this;
    const at = 3 * (((Math.imul(parent, 0x9e3779b1) >>> 16) + member) & (PAIR_SLOTS - 1));
    if (pairs[at] !== parent || pairs[at + 1] !== member) {
      pairs[at + 2] = this.id(`${this.list[parent]}.${this.list[member]}`);
      pairs[at] = parent;
      pairs[at + 1] = member;
    }
    return pairs[at + 2];
  }

  /** The ids of `parent.key` for each key. A parent's objects mostly have the same keys as its last one. */
  children(parent: number, keys: readonly string[]): readonly number[] {
    const last = this.lastChildren[parent & (PARENT_SLOTS - 1)];
    if (last?.parent === parent && last.keys.length === keys.length && keys.every((key, at) => key === last.keys[at]))
      return last.ids;
    const ids = keys.map((key) => this.child(parent, this.id(key)));
    this.lastChildren[parent & (PARENT_SLOTS - 1)] = { parent, keys, ids };
    return ids;
  }

  private add(name: string): number {
    const id = this.list.length;
    // As a property key the name is made flat and unique, so it keeps no larger text alive.
    const [own] = Object.keys({ __proto__: null, [name]: 0 });
    this.list.push(own);
    this.ids.set(own, id);
    this.units += name.length;
    if (id === this.slots.length) {
      const slots = new Int32Array(2 * id);
      slots.set(this.slots);
      this.slots = slots;
    }
    return id;
  }
}

let current: Names | undefined;

/**
 * The table for a new page. A full one is replaced, and freed with its pages, so that ever-changing keys cost bounded
 * memory.
 */
export function currentNames(): Names {
  if (!current || current.isFull) current = new Names();
  return current;
}
