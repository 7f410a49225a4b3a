// Opened JSON against the same edits of its text.
import fc from "fast-check";
import { expect, test } from "vitest";
import { editJson, follow, omitJson, setJson } from "../../../src/lib/values/json-edit.ts";
import * as open from "../../../src/lib/values/open-json.ts";
import { check } from "../../support/property.ts";

const label = fc.constantFrom('"a"', '"a"', '"a"', '"b"', '"b"', '"1"', '""', '"*"', '"\\u0061"', '"q\\""');
const scalar = fc.constantFrom("1.50", "-0", '"x"', '"\\u00e9]},"', "null", `[${"0,".repeat(70)}0]`);
const objectOf = (value) =>
  fc.array(fc.tuple(label, value), { maxLength: 3 }).map((members) => `{${members.map((each) => each.join(":"))}}`);
const arrayOf = (value) => fc.array(value, { maxLength: 3 }).map((items) => `[${items}]`);
const nested = (depth) =>
  depth === 0 ? scalar : fc.oneof(scalar, objectOf(nested(depth - 1)), arrayOf(nested(depth - 1)));
const pathOf = (...more) =>
  fc
    .array(fc.constantFrom("a", "a", "a", "b", "1", "", 'q"', 0, -1, ...more), { minLength: 1, maxLength: 3 })
    .map((keys) => ["column", ...keys]);
const step = fc.tuple(fc.constantFrom("set", "edit", "omit"), pathOf(), pathOf("*", "*"), pathOf("*"), nested(1));

test("an opened value gives the same text, and no edit changes an earlier version", () =>
  check(
    fc.property(fc.oneof(objectOf(nested(2)), arrayOf(nested(2))), fc.array(step, { maxLength: 8 }), (start, steps) => {
      const versions = [[start, start]];
      for (const [name, keys, wild, other, value] of steps) {
        const [text, last] = versions.at(-1);
        const json = open.opened(last);
        const reached = follow(text, keys);
        expect(open.followOpen(json, keys)).toBe(reached.depth === keys.length ? reached.json : undefined);
        let isFound = false;
        const change = (old) => {
          isFound = true;
          return `[${old}]`;
        };
        const edited = editJson(text, wild, { change });
        expect(open.surveyOpen(json, wild)).toBe(isFound);
        const pair = {
          set: () => [setJson(text, keys, value), open.setOpen(json, keys, value)],
          edit: () => [edited, open.editOpen(json, wild, { change })],
          omit: () => [omitJson(text, [wild, other]), open.omitOpen(json, [wild, other], () => undefined)],
        }[name]();
        if (typeof pair[0] === "string") versions.push(pair);
        else expect(pair[1]).toEqual(pair[0]);
      }
      for (const [text, json] of versions)
        expect([open.closed(json), open.lengthOf(json)]).toEqual([text, text.length]);
    }),
    { numRuns: 2000 },
  ));
