// The page's readers of JSON text, against JSON.parse.
import fc from "fast-check";
import { expect, test } from "vitest";
import { childrenOf, startOf } from "../../playground/values/json.ts";
import { check } from "../support/property.ts";

const text = fc.string({ unit: fc.constantFrom(...'a"\\u\n\0,]}é😀', "\ud800"), maxLength: 40 });
const escapeAll = (plain) =>
  `"${plain.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)}"`;

test("the start of a text is that of the parsed text, wherever the cut falls", () =>
  check(
    fc.property(text, fc.integer({ min: 1, max: 12 }), fc.boolean(), (plain, length, isEscaped) => {
      let start = "";
      for (const character of plain) {
        if (start.length + character.length > length) break;
        start += character;
      }
      const json = isEscaped ? escapeAll(plain) : JSON.stringify(plain);
      expect(startOf(json, length)).toEqual({ text: start, isCut: start !== plain });
    }),
  ));

test("the first children of an object or array are those of the parsed value", () =>
  check(
    fc.property(fc.array(fc.tuple(text, fc.json())), fc.nat(5), (members, most) => {
      const object = `{${members.map(([key, json]) => `${JSON.stringify(key)}:${json}`)}}`;
      const first = members.slice(0, most).map(([key, json]) => ({ key, json }));
      expect(childrenOf(object, most)).toEqual({ first, count: members.length });
      expect(childrenOf(`[${members.map(([, json]) => json)}]`, most)).toEqual({
        first: first.map(({ json }, key) => ({ key, json })),
        count: members.length,
      });
    }),
  ));
