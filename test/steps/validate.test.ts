import { expect, test } from "vitest";
import { problemsOf, runStep } from "./run-step.ts";

const of = (a) => ({ properties: { a } });

test.each([
  [of({ type: "integer", minimum: 0 }), '{"a":123456789012345678901234567890}'],
  [of({ type: "integer" }), '{"a":5.0}'],
  [of({ multipleOf: 0.01 }), '{"a":19.99}'],
  [of({ uniqueItems: true }), '{"a":[9007199254740992,9007199254740993,1,"1"]}'],
  [{ ...of({ default: 1 }), additionalProperties: false, "x-owner": "us", self: {} }, "{}"],
  [{ properties: { constructor: { type: "string" } } }, "{}"],
])("%j passes %s as it is", async (schema, input) => {
  expect(await runStep(["validate", { schema }], input)).toMatchObject({ events: [input], rejects: [] });
});

test.each([
  [{ required: ["toString"] }, "{}", '"toString" is missing'],
  [{ required: ["__ia__unique__token__"] }, "{}", "is missing"],
  [{ additionalProperties: false }, '{"b":1}', '"b" is not allowed'],
  [{ minProperties: 1 }, "{}", "the event must NOT have fewer"],
  [of({ type: "string" }), '{"a":12345678901234567890}', "must be string"],
  [of({ items: { required: ["id"] } }), '{"a":[{"id":1},{}]}', '"a.1.id" is missing'],
  [of({ enum: ["x", "y"] }), '{"a":"z"}', '"a" holds "z", but must be equal to one of the allowed values (["x","y"])'],
  [of({ uniqueItems: true }), '{"a":[{"x":1,"y":2},{"y":2.0,"x":1}]}', "duplicate items"],
  [of({ format: "date" }), '{"a":"2023-02-29"}', 'format "date"'],
  [of({ prefixItems: [{ type: "string" }] }), '{"a":[1]}', '"a.0" holds 1'],
  [of({ items: [{ type: "string" }] }), '{"a":[1]}', '"a.0" holds 1'],
  [{ $schema: "http://json-schema.org/draft-07/schema#", ...of({ pattern: "^x" }) }, '{"a":"y"}', "pattern"],
  [{ $ref: "#/$defs/event", $defs: { event: of({ type: "null" }) } }, '{"a":1}', "must be null"],
])("%j rejects %s", async (schema, input, message) => {
  expect(await runStep(["validate", { schema }], input)).toMatchObject({
    events: [],
    rejects: [{ code: "invalid_event", message: expect.stringContaining(message) }],
  });
});

test("a runaway pattern rejects its own event only", async () => {
  const input = ['{"a":"x"}', `{"a":"${"x".repeat(60)}!"}`, '{"a":"xx"}'];
  const step = ["validate", { schema: of({ pattern: "^(x+)+$" }) }];
  expect(await runStep(step, input, { limits: { regexMs: 30 } })).toMatchObject({
    events: [input[0], input[2]],
    rejects: [{ code: "regex_timeout" }],
  });
});

test.each([
  [{ requried: ["a"] }, 'Did you mean "required"?'],
  [of({ type: "text" }), "bad JSON Schema"],
  [of({ format: "postcode" }), "postcode"],
  [of({ pattern: "(" }), "regular expression"],
  [{ $ref: "other.json" }, "other.json"],
  [{ $async: true }, "$async"],
  [{ $schema: "http://json-schema.org/draft-04/schema#" }, "draft-07"],
])("%j is a config error", async (schema, message) => {
  expect(await problemsOf(["validate", { schema }])).toContain(message);
});

test("allowCode: false refuses it", async () => {
  expect(await problemsOf(["validate", { schema: {} }], { allowCode: false })).toContain("allowCode");
});
