import type { Conversion, ConvertedStep } from "../../../conversion.ts";
import type { Expression } from "../expressions/tree.ts";
import type { StepList } from "./step-list.ts";

/** What all parts of one statement's planning share. */
export interface Planning {
  readonly sql: string;
  readonly list: StepList;
  readonly warnings: string[];
  readonly timeColumn: string;
  /** The steps of the config that the query will follow. */
  readonly earlier: readonly unknown[];
  /** The columns that the query treats as numbers, or parses by a pattern. */
  readonly rawColumns: Set<string>;
  /** The one value of CURRENT_TIMESTAMP, in milliseconds. */
  readonly now: number;
  readonly approximatesCountDistinct: boolean;
  /** Set by a table that is not the caller's events. */
  source?: OwnSource;
}

export interface OwnSource extends Pick<Conversion, "input" | "filePattern"> {
  table: "extern" | "values";
  /** The steps that load it, given the columns that the query reads. */
  load(read: ReadonlySet<string>): ConvertedStep[];
}

/** A column of a table or of a query's result. It is computed only where something uses it. */
export interface RelationColumn {
  name: string;
  expression: Expression;
}

/** A table, or a query's result. */
export interface Relation {
  columns: RelationColumn[];
  /** Whether it also has the input's columns, which are not known until the events come. */
  isOpen: boolean;
}
