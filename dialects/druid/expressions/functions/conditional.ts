import { type Builtins, binary, builtin, prepared, unary, variadic } from "../builtin.ts";
import { cast, describe, isTrue, listOf } from "../coerce.ts";
import { compareAlike, equal } from "../compare.ts";
import { bit, type Datum, Json, List, readType, type Type } from "../datum.ts";
import { fail } from "../errors.ts";

export function typeNamed(name: string): Type {
  return readType(name) ?? fail(`"${name}" is not a type; use LONG, DOUBLE, STRING or an array such as ARRAY<LONG>`);
}

const firstPresent = (least: number, most: number) =>
  builtin(least, most, (args) => (scope) => {
    for (const arg of args) {
      const value = arg.evaluate(scope);
      if (value !== null) return value;
    }
    return null;
  });

const searched = (least: number, most: number) =>
  builtin(least, most, (args) => (scope) => {
    let at = 0;
    for (; at + 1 < args.length; at += 2) if (isTrue(args[at].evaluate(scope))) return args[at + 1].evaluate(scope);
    return at < args.length ? args[at].evaluate(scope) : null;
  });

const extreme = (sign: number) =>
  variadic(0, Infinity, (values) => {
    for (const value of values)
      if (value instanceof List || value instanceof Json) fail(`takes numbers and text, not ${describe(value)}`);
    const { items } = listOf(values.filter((value) => value !== null));
    return items.length === 0
      ? null
      : items.reduce((best, item) => (compareAlike(item, best) * sign > 0 ? item : best));
  });

const isFalse = (x: Datum) => x !== null && !isTrue(x);
const same = (x: Datum, y: Datum) => equal(x, y) ?? (x === null && y === null);

export const CONDITIONAL_FUNCTIONS: Builtins = {
  cast: builtin(2, 2, ([{ evaluate }, name]) => {
    const type = prepared(name, typeNamed);
    return (scope) => cast(evaluate(scope), type(scope) ?? fail("the type is null"));
  }),
  if: searched(3, 3),
  case_searched: searched(2, Infinity),
  case_simple: builtin(3, Infinity, (args) => (scope) => {
    const subject = args[0].evaluate(scope);
    let at = 1;
    for (; at + 1 < args.length; at += 2)
      if (equal(subject, args[at].evaluate(scope))) return args[at + 1].evaluate(scope);
    return at < args.length ? args[at].evaluate(scope) : null;
  }),
  nvl: firstPresent(2, 2),
  coalesce: firstPresent(1, Infinity),
  greatest: extreme(1),
  least: extreme(-1),
  isnull: unary((x) => bit(x === null)),
  notnull: unary((x) => bit(x !== null)),
  istrue: unary((x) => bit(isTrue(x))),
  nottrue: unary((x) => bit(!isTrue(x))),
  isfalse: unary((x) => bit(isFalse(x))),
  notfalse: unary((x) => bit(!isFalse(x))),
  isdistinctfrom: binary((x, y) => bit(!same(x, y))),
  notdistinctfrom: binary((x, y) => bit(same(x, y))),
};
