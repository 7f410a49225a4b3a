import { TimeLimitError } from "../../../src/lib/time-limit.ts";
import type { Value } from "../../../src/lib/values/value.ts";
import { Column } from "../../../src/row/names.ts";
import { mapRows } from "../../../src/row/pacing.ts";
import type { Row } from "../../../src/row/row.ts";
import { timeoutFailure } from "../../../src/snippets/outcome.ts";
import type { StepBuilder } from "../../../src/step/builder.ts";
import type { Test } from "../../../src/step/operation.ts";
import type { Scope } from "../expressions/builtin.ts";
import { compileFilter } from "./filters/index.ts";
import type { FilterContext, Matcher } from "./filters/matcher.ts";
import { type ReportProblem, Spec } from "./spec.ts";
import { compileAt, computation, type Transform } from "./transform.ts";

interface FilterParams extends Omit<FilterContext, "reads"> {
  filter: unknown;
  transforms: readonly Transform[];
}

export function buildFilter(
  { filter, transforms, ...tables }: FilterParams,
  runsCode: boolean,
  step: StepBuilder,
): Test {
  const report: ReportProblem = (path, message) => step.problem(path, message, "bad_filter");
  const spec = new Spec(filter, ["filter"], report);
  const columns: Column[] = [];
  const reads = (name: string) => columns[columns.push(step.reads(name)) - 1];
  const matches = compileTransformed(spec, transforms, { ...tables, reads, trusted: runsCode }, step);
  spec.prune(report);
  if (!runsCode) return (row) => matches(row) === true;

  // The time limit can stop work anywhere and repeat it, so rows are read only outside it.
  const snapshot = (row: Row): Scope => {
    const values = new Map(columns.map((column) => [column, row.get(column)]));
    return { origin: row.origin, get: (column) => values.get(column) };
  };
  return {
    async batch(rows) {
      if (rows.length === 0) return [];
      const { limits } = rows[0].origin;
      const results = await mapRows(rows, { items: rows.map(snapshot), compute: matches, limitMs: limits.snippetMs });
      return results.map((result, at) => {
        if (!(result instanceof Error)) return result === true;
        const failure = result instanceof TimeLimitError ? timeoutFailure(limits) : (result as NodeJS.ErrnoException);
        step.handle.reject(rows[at], failure.code ?? "snippet_error", failure.message);
        return false;
      });
    },
  };
}

/** As in Druid, a transform is computed only when the filter comes to read it, but `__time` always is. */
function compileTransformed(
  filter: Spec,
  transforms: readonly Transform[],
  context: FilterContext,
  step: StepBuilder,
): Matcher {
  if (transforms.length === 0) return compileFilter(filter, context);
  const computations = new Map<string, (input: Scope) => Value>();
  for (const [at, { name, expression }] of transforms.entries()) {
    if (computations.has(name))
      step.problem(["transforms", at, "name"], `two transforms are named "${name}"; keep one`);
    computations.set(name, computation(name, compileAt(["transforms", at, "expression"], expression, context, step)));
  }
  const reads = (name: string) => (computations.has(name) ? new Column(name) : context.reads(name));
  const matches = compileFilter(filter, { ...context, reads });
  const computeTime = computations.get("__time");
  return (input) => {
    computeTime?.(input);
    const get = (column: Column) => {
      const compute = computations.get(column.name);
      return compute ? compute(input) : input.get(column);
    };
    return matches({ origin: input.origin, get });
  };
}
