import { TextBuilder } from "../../../../src/lib/values/text-builder.ts";
import { type Builtins, binary, checkLength, type Scope, unary, variadic } from "../builtin.ts";
import { asDouble, asIndex, asList, asText, cast, describe, itemText, listOf } from "../coerce.ts";
import { compareAlike, compareDoubles, listHas, listSearcher } from "../compare.ts";
import { arrayOf, bit, type Datum, Double, Json, List, typeOf } from "../datum.ts";
import { fail } from "../errors.ts";

const ofList = (compute: (list: List, other: Datum, scope: Scope) => Datum) =>
  binary((array, other, scope) => {
    const list = asList(array);
    return list && compute(list, other, scope);
  });

const itemAt = (first: number) => ofList((list, place) => list.items[asIndex(place) - first] ?? null);

const placeOf = (first: number) =>
  ofList((list, sought) => {
    if (sought instanceof List || sought instanceof Json) fail(`looks for a number or text, not ${describe(sought)}`);
    if (sought !== null && typeOf(sought) !== list.element) return null;
    const at = list.items.findIndex((item) => compareAlike(item, sought) === 0);
    return at < 0 ? null : at + first;
  });

const append = (list: List, item: Datum) => new List(list.element, [...list.items, cast(item, list.element)]);

function concatenate(list: List, other: Datum): List | null {
  const more = cast(asList(other), arrayOf(list.element)) as List | null;
  return more && new List(list.element, list.items.concat(more.items));
}

function sortedSet(list: List | null): List | null {
  if (!list) return null;
  const sorted = list.items.toSorted(compareAlike);
  return new List(
    list.element,
    sorted.filter((item, at) => at === 0 || compareAlike(item, sorted[at - 1]) !== 0),
  );
}

function slice([array, from, to]: Datum[], scope: Scope): Datum {
  const list = asList(array);
  if (!list) return null;
  const start = asIndex(from);
  const end = to === undefined ? list.items.length : asIndex(to);
  if (start < 0 || start > list.items.length || start > end) return null;
  checkLength(end - start, scope);
  return new List(
    list.element,
    Array.from({ length: end - start }, (_, at) => list.items[start + at] ?? null),
  );
}

/** Interpolates between the two nearest items. */
function quantile(list: List, wanted: Datum): Datum {
  const rank = asDouble(wanted) ?? fail(`the rank must be a number from 0 to 1, not ${describe(wanted)}`);
  if (list.element !== "LONG" && list.element !== "DOUBLE") return null;
  const sorted = list.items.flatMap((item) => asDouble(item) ?? []).sort(compareDoubles);
  if (sorted.length === 0 || !(rank >= 0 && rank <= 1)) return new Double(Number.NaN);
  const place = rank * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return new Double(Number.isInteger(place) ? below : below + (place % 1) * (sorted[Math.ceil(place)] - below));
}

function joinItems({ items }: List, separator: Datum, scope: Scope): string | null {
  if (items.length === 1 && items[0] === null) return null;
  const between = asText(separator) ?? "";
  const text = new TextBuilder(scope.origin.limits);
  for (let at = 0; at < items.length; at++) text.add(at === 0 ? itemText(items[at]) : between + itemText(items[at]));
  return text.finish();
}

const asTexts = (x: Datum) => cast(x, "ARRAY<STRING>") as List | null;

export const ARRAY_FUNCTIONS: Builtins = {
  array: variadic(1, Infinity, listOf),
  array_length: unary((x) => asList(x)?.items.length ?? null),
  array_offset: itemAt(0),
  array_ordinal: itemAt(1),
  array_offset_of: placeOf(0),
  array_ordinal_of: placeOf(1),
  array_contains: ofList((list, sought) => {
    const items = asList(sought)?.items ?? [sought];
    return bit(items.every(listSearcher(list, items.length)));
  }),
  array_overlap: ofList((list, other) => {
    const items = asList(other)?.items ?? [];
    return bit(items.some(listSearcher(list, items.length)));
  }),
  scalar_in_array: binary((sought, array) => {
    const list = asList(array);
    if (list && listHas(list, sought)) return 1;
    return list && sought !== null ? 0 : null;
  }),
  array_append: ofList(append),
  array_prepend: binary((item, array) => {
    const list = asList(array);
    return list && new List(list.element, [cast(item, list.element), ...list.items]);
  }),
  array_concat: ofList(concatenate),
  array_set_add: ofList((list, item) => sortedSet(append(list, item))),
  array_set_add_all: ofList((list, other) => sortedSet(concatenate(list, other))),
  array_slice: variadic(2, 3, slice),
  array_quantile: ofList(quantile),
  array_to_string: ofList(joinItems),
  mv_to_array: unary(asTexts),
  array_to_mv: unary(asTexts),
  mv_harmonize_nulls: unary((x) => {
    const list = asTexts(x);
    return list?.items.length ? list : new List("STRING", [null]);
  }),
};
