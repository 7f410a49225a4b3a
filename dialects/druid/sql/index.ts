import { badInput, ConfigError } from "../../../src/lib/errors.ts";
import { locationOf } from "../../../src/plan/text/frame.ts";
import type { Conversion } from "../../conversion.ts";
import { type DruidQueryOptions, type QuerySettings, querySettings } from "../query-options.ts";
import { SqlError } from "./errors.ts";
import { type PlannedStatement, planStatement } from "./planner/statement.ts";
import { parseStatement } from "./statement/parser.ts";

/**
 * Converts a Druid SQL query on one table to a config that gives its rows. The config starts with event steps, so it can
 * follow another config or take objects. A query from EXTERN, from VALUES or from no table loads for itself instead.
 * Throws a `ConfigError` that points into the query.
 */
export function fromDruidSql(sql: string, options?: DruidQueryOptions): Conversion {
  if (typeof sql !== "string") throw badInput('fromDruidSql takes the query as text, such as "SELECT * FROM events".');
  return planSql(sql, querySettings("fromDruidSql", options)).conversion;
}

/** `earlier` is the config that the query will follow, so that a path into an object that it flattens finds its column. */
export function planSql(sql: string, settings: QuerySettings, earlier: readonly unknown[] = []): PlannedStatement {
  try {
    return planStatement(parseStatement(sql), sql, settings, earlier);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const { message, span } = error;
    const code = error.code === "unsupported" ? error.code : "bad_query";
    throw new ConfigError([{ severity: "error", code, message, path: [], ...locationOf(sql, span) }]);
  }
}
