// The filters that take a `column` and a type for the value to match.

import { fromPlain } from "../../../../src/lib/values/plain.ts";
import { asList, asNumber, cast, fromValue } from "../../expressions/coerce.ts";
import { castExactly, compare, compareAlike, equal, listHas } from "../../expressions/compare.ts";
import { type Datum, elementOf, isNumeric, JSON_TYPE, type Type } from "../../expressions/datum.ts";
import { typeNamed } from "../../expressions/functions/conditional.ts";
import type { Spec } from "../spec.ts";
import { between, type FilterBuilders, type FilterContext, type Matcher, matchColumn } from "./matcher.ts";

const isWhole = (type: Type) => type === JSON_TYPE || elementOf(type) !== undefined;

function typedValue(spec: Spec, type: Type): Datum {
  if (!spec.present) spec.fail(`"${spec.path.at(-1)}" is missing; to match null, use the filter "null"`);
  return cast(fromValue(fromPlain(spec.value)), type) ?? spec.fail(`this value is not a ${type}`);
}

/** Tests a column's whole value if `type` is an array or JSON, and otherwise each of its values. Null is unknown. */
function matchTyped(filter: Spec, context: FilterContext, type: Type, test: (value: Datum) => boolean): Matcher {
  if (isWhole(type)) return matchWhole(filter, context, test);
  return matchColumn(filter.at("column"), context, (item) => {
    if (item === null) return null;
    // Text is read first, so that a LONG in a CSV cell stays exact.
    return test(typeof item === "string" && type !== "STRING" ? asNumber(item) : fromValue(item));
  });
}

function matchWhole(filter: Spec, context: FilterContext, test: (value: Datum) => boolean): Matcher {
  const column = context.reads(filter.at("column").text());
  return (scope) => {
    const value = fromValue(scope.get(column));
    return value === null ? null : test(value);
  };
}

function equals(value: Datum, wanted: Datum, type: Type): boolean {
  if (!isWhole(type)) return equal(value, wanted) === true;
  const alike = castExactly(value, type);
  return alike !== undefined && compareAlike(alike, wanted) === 0;
}

export const TYPED_FILTERS: FilterBuilders = {
  null: (filter, context) => matchColumn(filter.at("column"), context, (item) => item === null),
  equals(filter, context) {
    const type = typeNamed(filter.at("matchValueType").text());
    const wanted = typedValue(filter.at("matchValue"), type);
    return matchTyped(filter, context, type, (value) => equals(value, wanted, type));
  },
  inType(filter, context) {
    const type = typeNamed(filter.at("matchValueType").text());
    const listed = (filter.at("values").optional ?? filter.at("sortedValues")).items();
    const wanted = listed.filter((value) => value.present).map((value) => typedValue(value, type));
    const set = new Set(wanted);
    const matches = matchTyped(filter, context, type, (value) => {
      const sameKind = typeof value !== "object" && type === (isNumeric(value) ? "LONG" : "STRING");
      return sameKind ? set.has(value) : wanted.some((one) => equals(value, one, type));
    });
    return wanted.length < listed.length ? (scope) => matches(scope) ?? true : matches;
  },
  range(filter, context) {
    const type = typeNamed(filter.at("matchValueType").text());
    const [lower, upper] = [filter.at("lower"), filter.at("upper")].map((end) =>
      end.present ? typedValue(end, type) : undefined,
    );
    if (lower === undefined && upper === undefined) filter.fail('a range filter needs "lower" or "upper"');
    const holds = between(lower, filter.at("lowerOpen").flag(), upper, filter.at("upperOpen").flag());
    return matchTyped(filter, context, type, (value) =>
      holds((bound) => compare(isWhole(type) ? asList(value) : value, bound)),
    );
  },
  arrayContainsElement(filter, context) {
    const type = typeNamed(filter.at("elementMatchValueType").text());
    const element = filter.at("elementMatchValue");
    const wanted = element.present ? typedValue(element, type) : null;
    return matchWhole(filter, context, (value) => {
      const list = asList(value);
      return list !== null && listHas(list, wanted);
    });
  },
};
