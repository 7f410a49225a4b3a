import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { problemsOf, runStep } from "./run-step.ts";

const of = (a) => ({ properties: { a } });

const LOOP = { ...of({ $ref: "#/$defs/a" }), $defs: { a: { allOf: [{ $ref: "#/properties/a" }] } } };

describe.each([true, false])("with allowCode: %s", (allowCode) => {
  test.each([
    [of({ type: "integer", minimum: 0 }), '{"a":123456789012345678901234567890}'],
    [of({ type: "integer" }), '{"a":5.0}'],
    [of({ multipleOf: 0.01 }), '{"a":19.99}'],
    [of({ uniqueItems: true }), '{"a":[9007199254740992,9007199254740993,1,"1"]}'],
    [{ ...of({ default: 1 }), additionalProperties: false, "x-owner": "us", self: {} }, "{}"],
    [{ properties: { constructor: { type: "string" } } }, "{}"],
  ])("%j passes %s as it is", async (schema, input) => {
    expect(await runStep(["validate", { schema }], input, { allowCode })).toMatchObject({
      events: [input],
      rejects: [],
    });
  });

  test.each([
    [{ required: ["toString"] }, "{}", '"toString" is missing'],
    [{ required: ["__ia__unique__token__"] }, "{}", "is missing"],
    [{ additionalProperties: false }, '{"b":1}', '"b" is not allowed'],
    [{ minProperties: 1 }, "{}", "the event must NOT have fewer"],
    [of({ type: "string" }), '{"a":12345678901234567890}', "must be string"],
    [of({ items: { required: ["id"] } }), '{"a":[{"id":1},{}]}', '"a.1.id" is missing'],
    [
      of({ enum: ["x", "y"] }),
      '{"a":"z"}',
      '"a" holds "z", but must be equal to one of the allowed values (["x","y"])',
    ],
    [of({ uniqueItems: true }), '{"a":[{"x":1,"y":2},{"y":2.0,"x":1}]}', "duplicate items"],
    [of({ format: "date" }), '{"a":"2023-02-29"}', 'format "date"'],
    [of({ prefixItems: [{ type: "string" }] }), '{"a":[1]}', '"a.0" holds 1'],
    [of({ items: [{ type: "string" }] }), '{"a":[1]}', '"a.0" holds 1'],
    [{ $schema: "http://json-schema.org/draft-07/schema#", ...of({ pattern: "^x" }) }, '{"a":"y"}', "pattern"],
    [{ $ref: "#/$defs/event", $defs: { event: of({ type: "null" }) } }, '{"a":1}', "must be null"],
  ])("%j rejects %s", async (schema, input, message) => {
    expect(await runStep(["validate", { schema }], input, { allowCode })).toMatchObject({
      events: [],
      rejects: [{ code: "invalid_event", message: expect.stringContaining(message) }],
    });
  });

  test("a runaway pattern rejects its own event only", async () => {
    const input = ['{"a":"x"}', `{"a":"${"x".repeat(60)}!"}`, '{"a":"xx"}'];
    const step = ["validate", { schema: of({ pattern: "^(x+)+$" }) }];
    expect(await runStep(step, input, { allowCode, limits: { regexMs: 30 } })).toMatchObject({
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
    [{ $ref: "http://127.0.0.1:9/schema.json" }, "can't resolve"],
    [{ $ref: "file:///schema.json" }, "can't resolve"],
    [{ $ref: "#/x-parts/a", "x-parts": { a: { required: 5 } } }, "required"],
    [of({ enum: [] }), "enum"],
    [of({ nullable: true }), "nullable"],
    [of({ formatMinimum: "2020-01-01" }), "format"],
    [{ $async: true }, "$async"],
    [{ $schema: "http://json-schema.org/draft-04/schema#" }, "draft-07"],
  ])("%j is a config error", async (schema, message) => {
    expect(await problemsOf(["validate", { schema }], { allowCode })).toContain(message);
  });

  test("references that go round for one event reject that event only", async () => {
    const schema = { if: { required: ["a"] }, then: { $ref: "#" } };
    expect(await runStep(["validate", { schema }], ['{"a":1}', '{"b":1}'], { allowCode })).toMatchObject({
      events: ['{"b":1}'],
      rejects: [{ code: "invalid_event", message: expect.stringContaining("too deep") }],
    });
  });

  test("a recursive schema takes an event as deep as the limit allows", async () => {
    const node = { anyOf: [{ type: "null" }, { type: "object", additionalProperties: { $ref: "#" } }] };
    const input = `${'{"a":'.repeat(255)}null${"}".repeat(255)}`;
    const schema = { allOf: [{ $ref: "#/$defs/node" }], $defs: { node } };
    expect((await runStep(["validate", { schema }], input, { allowCode })).events).toEqual([input]);
  });

  test("uniqueItems takes a long array of objects", async () => {
    const input = JSON.stringify({ a: Array.from({ length: 50_000 }, (_, id) => ({ id })) });
    const options = { allowCode, limits: { regexMs: 20_000 } };
    expect((await runStep(["validate", { schema: of({ uniqueItems: true }) }], input, options)).rejects).toEqual([]);
  });

  test("runs where the host forbids making code", () => {
    const schema = of({ type: "string", format: "email", pattern: "^s" });
    const script = `require("./dist/index.cjs")
    .runPipeline(${JSON.stringify([["json_load"], ["validate", { schema }]])}, ['{"a":"sam@example.com"}', '{"a":"s"}'], {
      allowCode: ${allowCode}, onReject: ({ line }) => console.log("rejected", String(line)) })
    .toArray().then((events) => console.log(events[0].a, String(Object.keys(require.cache).some((path) => /ajv.dist.core/.test(path)))));`;
    const output = execFileSync(process.execPath, ["--disallow-code-generation-from-strings", "-e", script]);
    expect(`${output}`).toBe(`rejected 2\nsam@example.com ${allowCode}\n`);
  });
});

describe("a trusted schema", () => {
  test.each([LOOP, { ...LOOP, contains: true }])("%j serves the events that miss its loop", async (schema) => {
    expect(await runStep(["validate", { schema }], ['{"a":1}', '{"b":1}'])).toMatchObject({
      events: ['{"b":1}'],
      rejects: [{ code: "invalid_event", message: expect.stringContaining("too deep") }],
    });
  });

  test("may nest more than 1,024 references", async () => {
    const $defs = { ...[1, 2, 3, 4].map((next) => ({ $ref: `#/$defs/${next}` })), 4: { $ref: "#" } };
    const schema = { ...of({ $ref: "#/$defs/0" }), contains: true, $defs };
    const input = `${'{"a":'.repeat(200)}null${"}".repeat(200)}`;
    expect((await runStep(["validate", { schema }], input)).events).toEqual([input]);
  });

  test.each([
    { ...of({ $dynamicRef: "#nowhere" }), unevaluatedProperties: false },
    { dependentSchemas: { c: { if: { format: "postcode" } } }, unevaluatedProperties: false },
  ])("%j is still read as 2020-12", async (schema) => {
    expect((await runStep(["validate", { schema }], '{"b":1}')).rejects).toMatchObject([
      { message: expect.stringContaining('"b" is not allowed') },
    ]);
  });
});

describe("an untrusted schema", () => {
  const RUNAWAY = `${"x".repeat(60)}!`;
  const chain = (length, link, last) => ({
    ...of({ $ref: "#/$defs/0" }),
    $defs: { ...Array.from({ length }, (_, at) => link({ $ref: `#/$defs/${at + 1}` })), [length]: last },
  });

  test.each([
    ["patternProperties", of({ patternProperties: { "^(x+)+$": false } }), { [RUNAWAY]: 1 }],
    ["propertyNames", of({ propertyNames: { pattern: "^(x+)+$" } }), { [RUNAWAY]: 1 }],
    ["a format", of({ format: "url" }), `http://${":".repeat(300_000)}`],
    ["anyOf that doubles at each $ref", chain(60, (next) => ({ anyOf: [next, next] }), { type: "null" }), 1],
    ["allOf that doubles at each $ref", chain(60, (next) => ({ allOf: [next, next] }), true), 1],
    ["many keywords on many items", of({ allOf: Array(3000).fill({ items: { minimum: 0 } }) }), Array(200_000).fill(1)],
  ])("is stopped in %s", async (_, schema, a) => {
    const options = { allowCode: false, limits: { regexMs: 30 } };
    expect(await runStep(["validate", { schema }], [JSON.stringify({ a }), "{}"], options)).toMatchObject({
      events: ["{}"],
      rejects: [{ code: "regex_timeout" }],
    });
  });

  test.each([
    [{ $ref: "#" }, "never end"],
    [LOOP, "never end"],
    [of({ $dynamicRef: "#nowhere" }), "can't resolve"],
  ])("%j is a config error", async (schema, message) => {
    expect(await problemsOf(["validate", { schema }], { allowCode: false })).toContain(message);
  });

  test("may chain more references than the stack has room for", async () => {
    const schema = chain(8000, (next) => next, true);
    expect(await runStep(["validate", { schema }], ['{"a":1}', "{}"], { allowCode: false })).toMatchObject({
      events: ["{}"],
      rejects: [{ code: "invalid_event", message: expect.stringContaining("too deep") }],
    });
  });
});
