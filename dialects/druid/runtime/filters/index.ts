import { isTrue } from "../../expressions/coerce.ts";
import { compileExpression } from "../../expressions/compile.ts";
import type { Spec } from "../spec.ts";
import { SPATIAL_FILTERS } from "./bounds.ts";
import { DIMENSION_FILTERS } from "./dimension.ts";
import { combineTruths, type FilterBuilders, type FilterContext, type Matcher, type Truth } from "./matcher.ts";
import { TYPED_FILTERS } from "./typed.ts";

/** Stands in for a filter whose problem has been reported. */
const BROKEN: Matcher = () => null;

/** Reports every problem through `filter`. */
export function compileFilter(filter: Spec, context: FilterContext): Matcher {
  const matcher = filter.attempt(() => {
    filter.object();
    filter.ignore("filterTuning");
    return filter.at("type").choice(FILTERS, "filter type")(filter, context);
  });
  return matcher ?? BROKEN;
}

const joining = (decisive: boolean) => (filter: Spec, context: FilterContext) => {
  const fields = filter.at("fields").items();
  if (fields.length === 0) filter.at("fields").fail("it needs at least one filter");
  const matchers = fields.map((field) => compileFilter(field, context));
  return ((scope) => combineTruths(decisive, matchers, (matcher) => matcher(scope))) satisfies Matcher;
};

const wrapping = (change: (truth: Truth) => Truth) => (filter: Spec, context: FilterContext) => {
  const inner = compileFilter(filter.at("field"), context);
  return ((scope) => change(inner(scope))) satisfies Matcher;
};

const FILTERS: FilterBuilders = {
  and: joining(false),
  or: joining(true),
  not: wrapping((truth) => (truth === null ? null : !truth)),
  istrue: wrapping((truth) => truth === true),
  isfalse: wrapping((truth) => truth === false),
  true: () => () => true,
  false: () => () => false,
  expression(filter, context) {
    const evaluate = filter.at("expression").attempt((text) => compileExpression(text.text(), context));
    if (!evaluate) return BROKEN;
    return (scope) => {
      const result = evaluate(scope);
      return result === null ? null : isTrue(result);
    };
  },
  ...DIMENSION_FILTERS,
  ...TYPED_FILTERS,
  ...SPATIAL_FILTERS,
};
