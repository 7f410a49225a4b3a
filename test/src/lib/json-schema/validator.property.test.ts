import { Ajv } from "ajv";
import { Ajv2019 } from "ajv/dist/2019.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import { fullFormats } from "ajv-formats/dist/formats.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { compileSchema } from "../../../../src/lib/json-schema/compiled.ts";
import { KNOWN_KEYWORDS } from "../../../../src/lib/json-schema/keywords/index.ts";
import { validatorOf } from "../../../../src/lib/json-schema/validator.ts";
import { schemaView } from "../../../../src/lib/json-schema/view.ts";
import { fromPlain } from "../../../../src/lib/values/plain.ts";
import { check } from "../../../support/property.ts";

const pick = (...values) => fc.constantFrom(...values);
const key = pick("a", "b", "ab", "a/b", "a", "b", "constructor", "valueOf");
const count = fc.nat(3);
const number = pick(0, 1, 2, -1, 1.5, 0.07, 0.01, 2 ** 31, 9007199254740992n, 9007199254740993n, 10n ** 30n);
const text = pick("", "a", "ab", "b", "😀😀", "2024-02-29", "2023-02-29", "2024-03-01T10:00:00Z", "a@b.co", "10.0.0.1");
const scalar = fc.oneof(number, text, pick(null, true, false));
const list = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const map = (keys, item) => fc.dictionary(keys, item, { maxKeys: 3, noNullPrototype: true });
const keys = fc.uniqueArray(key, { maxLength: 2 });
const type = pick("null", "boolean", "integer", "number", "string", "array", "object");
const pattern = pick("^a", "b$", "^.$", "\\d", "^\\p{L}+$");

const { value } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, list(tie("value")), map(key, tie("value"))),
}));

function keywords(schema) {
  const each = (names, arbitrary) => names.split(" ").map((name) => fc.record({ [name]: arbitrary }));
  return fc.oneof(
    ...each("type", fc.oneof(type, fc.uniqueArray(type, { minLength: 1, maxLength: 3 }))),
    fc.record({ type, nullable: fc.boolean() }),
    ...each("const", value),
    ...each("enum", list(scalar, 1)),
    ...each("maximum minimum exclusiveMaximum exclusiveMinimum multipleOf", number),
    ...each("maxLength minLength maxItems minItems maxProperties minProperties minContains", count),
    ...each("pattern", pattern),
    ...each("format", pick(...Object.keys(fullFormats))),
    fc.record({ format: pick("date", "date-time"), formatMinimum: text, formatExclusiveMaximum: text }),
    ...each("uniqueItems", fc.boolean()),
    ...each("required", keys),
    ...each("not items additionalItems additionalProperties propertyNames", schema),
    ...each("anyOf oneOf allOf prefixItems items", list(schema, 1)),
    fc.record({ if: schema, then: schema, else: schema }, { requiredKeys: ["if"] }),
    ...each("properties dependentSchemas", map(key, schema)),
    ...each("patternProperties", map(pattern, schema)),
    ...each("dependentRequired", map(key, keys)),
    ...each("dependencies", map(key, fc.oneof(keys, schema))),
    ...each("$ref", pick("#/definitions/shared")),
    ...each("items additionalProperties", fc.constant({ $ref: "#" })),
    // Now and then, a mistake.
    fc.oneof(...each("type required minimum items properties format requried", value)),
  );
}

const { schema, rules } = fc.letrec((tie) => ({
  schema: fc.oneof({ maxDepth: 2 }, fc.oneof(fc.boolean(), fc.record({ type })), tie("rules"), tie("rules")),
  rules: list(keywords(tie("schema")), 1).map((parts) => Object.assign({}, ...parts)),
}));

const draft = pick(
  undefined,
  "http://json-schema.org/draft-07/schema#",
  "https://json-schema.org/draft/2019-09/schema",
  "https://json-schema.org/draft/2020-12/schema",
);

test("a schema means the same to ajv and to the interpreter", async () => {
  const values = fc.array(value, { minLength: 40, maxLength: 40 });
  await check(
    fc.asyncProperty(draft, rules, schema, values, async ($schema, rules, shared, values) => {
      const whole = fromPlain({ $schema, ...rules, definitions: { shared } });
      const trusted = await validatorOf(whole, true).catch(() => undefined);
      let refusal = "";
      const untrusted = await validatorOf(whole, false).catch((error) => {
        refusal = error.message;
      });
      // Only an untrusted schema is refused for a loop.
      if (refusal.includes("never end")) return;
      // ajv does not look for mistakes in a branch that cannot change the verdict.
      if (trusted && !untrusted && /"(?:anyOf|if)"/.test(fc.stringify([rules, shared]))) return;
      expect(untrusted !== undefined, "it builds").toBe(trusted !== undefined);
      if (!trusted) return;
      for (const view of values.map((item) => schemaView(fromPlain(item)))) {
        const [wanted, found] = [trusted(view), untrusted(view)];
        expect(found === undefined, `${wanted ?? found}`).toBe(wanted === undefined);
        // Of several faults under these, ajv's choice depends on how it has laid out its code.
        if (!/patternProperties|\$ref/.test(fc.stringify(rules))) expect(found).toBe(wanted);
      }
    }),
    { numRuns: 150 },
  );
}, 120_000);

test.each([
  ["2020-12", Ajv2020],
  ["2019-09", Ajv2019],
  ["draft-07", Ajv],
])("both know the same keywords of %s", (name, Compiler) => {
  expect([...KNOWN_KEYWORDS[name]].sort()).toEqual(Object.keys(formats(new Compiler()).RULES.keywords).sort());
});

test.each([
  ['{"items":{"contains":{"const":1}}}', "[[1],[]]", false],
  ['{"prefixItems":[true,true,{"type":"null"}],"uniqueItems":true}', "[1,1]", false],
  ['{"contains":{"const":1},"unevaluatedItems":false}', "[1,2]", false],
  ['{"if":{"properties":{"a":true}},"unevaluatedProperties":false}', '{"a":1}', true],
  ['{"items":{"$dynamicRef":"#n"},"$defs":{"n":{"$dynamicAnchor":"n","type":"null"}}}', "[1]", false],
  ['{"$schema":"https://json-schema.org/draft/2019-09/schema","items":{"$recursiveRef":"#","const":1}}', "[2]", false],
  ['{"const":{"constructor":{}}}', '{"constructor":{}}', true],
  ['{"properties":{"__proto__":{"type":"null"}}}', '{"__proto__":1}', false],
  ['{"required":[""]}', "{}", false],
])("ajv misjudges %s on %s, and neither validator does", async (schemaText, json, isValid) => {
  const [whole, view] = [JSON.parse(schemaText), JSON.parse(json)];
  expect(compileSchema(whole)(view) === undefined).toBe(!isValid);
  for (const isTrusted of [true, false])
    expect((await validatorOf(whole, isTrusted))(view) === undefined).toBe(isValid);
});

test("ajv throws on patternProperties beside a branch that was not taken, and neither validator does", async () => {
  const whole = {
    dependencies: { a: { properties: { b: true, c: false } } },
    patternProperties: { "^x": { type: "number" } },
  };
  expect(() => compileSchema(whole)({ x: 1 })).toThrow(TypeError);
  for (const isTrusted of [true, false]) expect((await validatorOf(whole, isTrusted))({ x: 1 })).toBeUndefined();
});
