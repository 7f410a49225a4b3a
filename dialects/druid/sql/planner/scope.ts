import { didYouMean } from "../../../../src/lib/suggest.ts";
import { refuse, type Span } from "../errors.ts";
import { castNode, columnNode, descendants, type Expression, literalNode, rewrite } from "../expressions/tree.ts";
import type { Star } from "../statement/tree.ts";
import { pathAfter } from "./flattened-paths.ts";
import type { Planning, Relation } from "./planning.ts";
import { rawColumnsIn } from "./raw-columns.ts";

export const TIME = "__time";

/** A subquery's column is written out in each place that uses it, up to this many nodes. A larger one is computed once. */
const MOST_INLINED = 100;

const DAY_MS = 86_400_000;

/** The tables of one FROM clause, which give the query's names their meaning. */
export class Scope {
  private readonly tables: (Relation & { alias?: string })[] = [];

  constructor(private readonly planning: Planning) {}

  add(relation: Relation, alias: string | undefined): void {
    this.tables.push({ ...relation, alias });
  }

  /** Whether some table is known to have this column. */
  lists(name: string): boolean {
    return this.tables.some(({ columns }) => columns.some((column) => column.name === name));
  }

  expand({ table, ...span }: Star): Relation {
    const tables = table === undefined ? this.tables : this.tables.filter(({ alias }) => alias === table);
    if (tables.length === 0)
      refuse(span, table === undefined ? "* needs a FROM clause." : `FROM has no table "${table}".`);
    const columns = tables.flatMap((each) => each.columns);
    return {
      columns: columns.map(({ name, expression }) => ({ name, expression: this.inlined(expression, span) })),
      isOpen: tables.some(({ isOpen }) => isOpen),
    };
  }

  /** The expression in terms of the events' own columns. `first` may resolve a node in its own way. */
  resolve(expression: Expression, first?: (node: Expression) => Expression | undefined): Expression {
    const { now, rawColumns } = this.planning;
    const whole = rewrite(expression, (node) => {
      const resolved = first?.(node);
      if (resolved) return resolved;
      if (node.kind === "column") return this.column(node.path, node);
      if (node.kind !== "call" || node.args.length > 0) return undefined;
      if (node.name === "CURRENT_TIMESTAMP") return literalNode("TIMESTAMP", now, node);
      return node.name === "CURRENT_DATE" ? literalNode("DATE", now - (now % DAY_MS), node) : undefined;
    });
    for (const name of rawColumnsIn(whole)) rawColumns.add(name);
    return whole;
  }

  /**
   * Gives the wanted columns of subqueries a place each. Grouping sets make null of one key and not of another, so keys
   * that are computed alike, or from each other, or are constant, cannot be written out where they are used.
   */
  separate(isWanted: (name: string) => boolean): void {
    for (const table of this.tables)
      table.columns = table.columns.map(({ name, expression }) => ({
        name,
        expression: isWanted(name) ? this.planning.list.storeApart(expression) : expression,
      }));
  }

  private column(path: readonly string[], span: Span): Expression {
    const qualified = path.length > 1 ? this.tables.filter(({ alias }) => alias === path[0]) : [];
    const tables = qualified.length > 0 ? qualified : this.tables;
    const [name, ...keys] = qualified.length > 0 ? path.slice(1) : path;
    const listed = tables.flatMap(({ columns }) => columns);
    const [found, other] = listed.filter((column) => column.name === name);
    if (other) refuse(span, `two tables have a column "${name}". Put the table's name before it.`);
    if (found)
      return keys.length > 0 ? this.member(found.expression, keys, span) : this.inlined(found.expression, span);
    if (tables.some(({ isOpen }) => isOpen)) return this.inputColumn([name, ...keys], span);
    const names = listed.map((column) => column.name);
    const known = names.length > 0 ? ` The columns are ${names.map((each) => `"${each}"`).join(", ")}.` : "";
    return refuse(span, `there is no column "${name}" here.${didYouMean(name, names) || known}`);
  }

  private inputColumn(path: readonly string[], span: Span): Expression {
    const { timeColumn, earlier } = this.planning;
    const [name, ...keys] = pathAfter(earlier, path);
    const isTime = keys.length === 0 && (name === TIME || name === timeColumn);
    return isTime ? castNode(columnNode(timeColumn, span), "TIMESTAMP") : columnNode([name, ...keys], span);
  }

  private member(expression: Expression, keys: string[], span: Span): Expression {
    const path = expression.kind === "column" ? expression.path : [`${this.planning.list.columnFor(expression)}`];
    return columnNode([...path, ...keys], span);
  }

  /** Its columns take the span of the name that stands for it, so that an error about them points there. */
  private inlined(expression: Expression, span: Span): Expression {
    const short = descendants(expression).length > MOST_INLINED ? this.planning.list.store(expression) : expression;
    const moved = rewrite(short, (node) => (node.kind === "column" ? columnNode(node.path, span) : undefined));
    return { ...moved, start: span.start, end: span.end };
  }
}
