// Rows by paths, against plain objects that are changed in the obvious way.
import fc from "fast-check";
import { expect, test } from "vitest";
import { defineStep } from "../../../api/index.ts";
import { check } from "../../support/property.ts";
import { outcome } from "../../support/run.ts";

const key = fc.constantFrom("a", "a", "a", "b", "b", "1", "é", "", ",", "ab", 'q"\\', "__proto__");
const index = fc.constantFrom(0, 0, 1, -1, 2, -2);
const scalar = fc.constantFrom(1, -2.5, "x", 'y"]},', "a", ":{[", "\\", "", true, null);
const objectOf = (values) => fc.array(fc.tuple(key, values), { maxLength: 4 }).map(Object.fromEntries);
const nested = (depth) =>
  depth === 0
    ? scalar
    : fc.oneof(
        scalar,
        objectOf(nested(depth - 1)),
        objectOf(nested(depth - 1)),
        fc.array(nested(depth - 1), { maxLength: 3 }),
      );
const pathOf = (...keys) =>
  fc.tuple(key, fc.array(fc.oneof(key, key, ...keys), { maxLength: 2 })).map((parts) => parts.flat());
const path = pathOf(index);
const anyPath = pathOf(index, fc.constant("*"));

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const copy = (value) => JSON.parse(JSON.stringify(value));
const put = (parent, name, value) =>
  Object.defineProperty(parent, name, { value, enumerable: true, writable: true, configurable: true });

/** The keys that the parent has for one key of a path. */
function keysIn(parent, wanted) {
  if (!Array.isArray(parent))
    return isObject(parent) && typeof wanted === "string" && Object.hasOwn(parent, wanted) ? [wanted] : [];
  return [...parent.keys()].filter((at) => wanted === "*" || wanted === at || wanted === at - parent.length);
}

/** Each `[parent, key]` that a path leads to. */
function places(parent, [first, ...rest]) {
  return keysIn(parent, first).flatMap((own) => (rest.length === 0 ? [[parent, own]] : places(parent[own], rest)));
}

const get = (event, keys) => places(event, keys).map(([parent, own]) => parent[own])[0];

function set(parent, [first, ...rest], value) {
  const [own] = keysIn(parent, first);
  if (own !== undefined) return rest.length === 0 ? !!put(parent, own, value) : set(parent[own], rest, value);
  if (!isObject(parent) || [first, ...rest].some((each) => typeof each === "number")) return false;
  return !!put(
    parent,
    first,
    rest.reduceRight((inner, name) => put({}, name, inner), value),
  );
}

function remove(found) {
  const gone = Symbol();
  for (const [parent, own] of found) put(parent, own, gone);
  for (const [parent, own] of found) {
    if (Array.isArray(parent)) parent.splice(0, Infinity, ...parent.filter((item) => item !== gone));
    else delete parent[own];
  }
}

function move(event, from, to) {
  const [source] = places(event, from);
  if (!source) return true;
  const [parent, own] = source;
  const value = parent[own];
  const passes = (keys) => places(event, keys).some((place) => place[0] === parent && place[1] === own);
  if (passes(to.slice(0, from.length))) {
    const wrapper = {};
    return set(wrapper, ["value", ...to.slice(from.length)], value) && !!put(parent, own, wrapper.value);
  }
  if (!set(event, to, copy(value))) return false;
  remove([source]);
  return true;
}

const action = fc.oneof(
  fc.tuple(fc.constantFrom("get", "has"), path),
  fc.tuple(fc.constant("set"), path, nested(2)),
  fc.tuple(fc.constant("delete"), anyPath),
  fc.tuple(fc.constant("move"), path, path),
);

/** The event as compact JSON, as spaced JSON, and as an object. */
const inputsOf = (event) => [
  [[["json_load"]], JSON.stringify(event)],
  [[["json_load"]], JSON.stringify(event, null, 1).replaceAll("\n", "")],
  [[], [event]],
];

test("a row gets, sets, deletes and moves as plain objects do", () =>
  check(
    fc.asyncProperty(objectOf(nested(3)), fc.array(action, { maxLength: 8 }), async (event, actions) => {
      const model = copy(event);
      const expected = [];
      let blocked = 0;
      for (const [name, keys, other] of actions) {
        if (name === "get") expected.push(JSON.stringify(get(model, keys)));
        else if (name === "has") expected.push(`${get(model, keys) !== undefined}`);
        else if (name === "delete") remove(places(model, keys));
        else if (!(name === "set" ? set(model, keys, copy(other)) : move(model, keys, other))) blocked++;
      }
      for (const [load, input] of inputsOf(event)) {
        const answers = [];
        const act = (row) => {
          for (const [name, ...given] of actions) {
            const answer = row[name](...given);
            if (name === "get" || name === "has") answers.push(JSON.stringify(answer));
          }
        };
        const before = JSON.stringify(input);
        const steps = [defineStep({ name: "act", build: () => act })];
        const { events, codes } = await outcome([...load, ["act"]], input, { steps });
        expect(events).toEqual([model]);
        expect(answers).toEqual(expected);
        expect(codes.filter((code) => code === "blocked_path")).toHaveLength(Math.min(blocked, 5));
        expect(JSON.stringify(input)).toBe(before);
      }
    }),
    { numRuns: 600 },
  ));

test("omit deletes what its paths lead to, all at once", () =>
  check(
    fc.asyncProperty(objectOf(nested(3)), fc.array(anyPath, { maxLength: 6 }), async (event, columns) => {
      const model = copy(event);
      remove(columns.flatMap((keys) => places(model, keys)));
      for (const [load, input] of inputsOf(event))
        expect((await outcome([...load, ["omit", { columns }]], input)).events).toEqual([model]);
    }),
    { numRuns: 300 },
  ));
