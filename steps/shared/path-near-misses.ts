import { type ColumnRef, dotted, quoteColumn, simplest } from "../../src/lib/values/path.ts";
import { NameFilter } from "../../src/row/name-filter.ts";
import { Column } from "../../src/row/names.ts";
import type { Row } from "../../src/row/row.ts";
import { isMisspelling, isRespelling } from "./lookalikes.ts";

const MOST_VERDICTS = 4096;

const isLookalike = (name: string, other: string): boolean =>
  name !== other && (isRespelling(name, other) || isMisspelling(name, other));

/** Looks for what may have been meant by one path: a similar key or an array on the way, or the path after flattening. */
export class PathNearMiss {
  private readonly column: Column;
  private readonly related: NameFilter;
  /** By depth, and then by key. */
  private readonly verdicts: Map<string, boolean>[] = [];

  /** `isHandled` tells whether the config lists or removes a column anyway. */
  constructor(
    path: ColumnRef,
    private readonly isHandled: (column: ColumnRef) => boolean,
  ) {
    this.column = new Column(path);
    this.related = new NameFilter((name) => this.isFlattened(name) || isLookalike(this.column.root.name, name));
  }

  get quoted(): string {
    return this.column.quoted;
  }

  /** Whether a name, or a key at any depth, could make `find` give something. */
  suspects(name: string): boolean {
    return this.isFlattened(name) || this.column.keys.some((key) => typeof key === "string" && isLookalike(key, name));
  }

  /** The column that was probably meant, as a message shows it; or the JSON text that the path cannot enter. */
  find(row: Row): { quoted: string; isJsonText: boolean } | undefined {
    const { column, related } = this;
    const candidates: ColumnRef[] = [];
    if (row.has(column.root)) {
      for (const path of row.neighboursOf(column, this.looksLike)) {
        if (path.length < column.keys.length) {
          if (!this.isHandled(simplest(path))) return { quoted: quoteColumn(simplest(path)), isJsonText: true };
          continue;
        }
        const depth = path.findIndex((key, at) => key !== column.keys[at]);
        const isIntoArray = typeof path[depth] === "number" || path.length > column.keys.length;
        if (isIntoArray || (depth > 0 && this.looksLike(depth, `${path[depth]}`))) candidates.push(path);
      }
    } else if (row.mayHaveColumns(related)) {
      for (const name of row.columnsPassing(related))
        candidates.push(this.isFlattened(name) ? name : column.keys.with(0, name));
    }
    const meant = candidates.find((other) => !this.isHandled(other) && row.has(new Column(other)));
    return meant === undefined ? undefined : { quoted: quoteColumn(meant), isJsonText: false };
  }

  private isFlattened(name: string): boolean {
    return `${name}.`.startsWith(`${dotted(this.column.keys)}.`);
  }

  private readonly looksLike = (depth: number, key: string): boolean => {
    this.verdicts[depth] ??= new Map();
    const verdicts = this.verdicts[depth];
    const known = verdicts.get(key);
    if (known !== undefined) return known;
    if (verdicts.size >= MOST_VERDICTS) verdicts.clear();
    const verdict = isLookalike(`${this.column.keys[depth]}`, key);
    verdicts.set(key, verdict);
    return verdict;
  };
}
