import type { StepBuilder, Test } from "../config/builder.ts";
import type { Scope } from "../expressions/builtin.ts";
import type { Column } from "../row/names.ts";
import type { Row } from "../row/row.ts";
import { timeoutFailure } from "../snippets/outcome.ts";
import { mapWithinLimit, TimeLimitError } from "../time-limit.ts";
import { compileFilter } from "./filters/index.ts";
import type { FilterContext } from "./filters/matcher.ts";
import { type Report, Spec } from "./spec.ts";

export function buildFilter(
  { filter, ...tables }: { filter: unknown } & Omit<FilterContext, "reads">,
  runsCode: boolean,
  step: StepBuilder,
): Test {
  const report: Report = (path, message) => step.problem(path, message, "bad_filter");
  const spec = new Spec(filter, ["filter"], report);
  const columns: Column[] = [];
  const reads = (name: string) => columns[columns.push(step.reads(name)) - 1];
  const matches = compileFilter(spec, { ...tables, reads, trusted: runsCode });
  spec.prune(report);
  if (!runsCode) return (row) => matches(row) === true;

  // The time limit can stop work anywhere and repeat it, so rows are read only outside it.
  const snapshot = (row: Row): Scope => {
    const values = new Map(columns.map((column) => [column, row.get(column)]));
    return { origin: row.origin, get: (column) => values.get(column) };
  };
  return {
    batch(rows) {
      if (rows.length === 0) return [];
      const { limits } = rows[0].origin;
      return mapWithinLimit(rows.map(snapshot), matches, limits.snippetMs).map((result, at) => {
        if (!(result instanceof Error)) return result === true;
        const failure = result instanceof TimeLimitError ? timeoutFailure(limits) : (result as NodeJS.ErrnoException);
        step.reject(rows[at], failure.code ?? "snippet_error", failure.message);
        return false;
      });
    },
  };
}
