import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { describe, expect, test } from "vitest";
import { parseConfig } from "../../api/parse-config.ts";
import { referenceEntries, referenceGroups } from "../../cli/reference/entries.ts";
import { GENERATED_FILES } from "../../scripts/reference/files.ts";
import { configSchema } from "../../scripts/reference/json-schema.ts";

const entries = referenceEntries();

test.each(Object.entries(GENERATED_FILES))("%s is up to date", (path, render) => {
  expect(readFileSync(path, "utf8") === render(), `${path} is stale: run "npm run docs"`).toBe(true);
});

test("every declaration is in one group of the reference", () => {
  const grouped = referenceGroups().flatMap((group) => group.entries.map(({ name }) => name));
  expect(grouped.sort()).toEqual(entries.map(({ name }) => name));
});

test("every declaration has an example, and every parameter a description", () => {
  const lacking = entries.flatMap(({ name, examples, params }) => [
    ...(examples.length === 0 ? [name] : []),
    ...params.filter(({ schema }) => !schema.description).map((param) => `${name}.${param.name}`),
  ]);
  expect(lacking).toEqual([]);
});

describe("schema.json", () => {
  // A step's parameters are optional, which ajv's strict tuples cannot say.
  const validate = new Ajv({ strictTuples: false, strictTypes: false }).compile(JSON.parse(configSchema()));
  const when = (condition, then = []) => [["if_then_otherwise", { condition, then }]];
  const has = ["contains", { column: "a" }];

  test("accepts every example", () => {
    const config = entries.flatMap(({ name, kind, examples }) =>
      examples.flatMap(({ params }) => {
        const call = params ? [name, params] : [name];
        return kind === "condition" ? when(call) : [call];
      }),
    );
    validate(JSON.parse(JSON.stringify(config, (_, value) => (typeof value === "bigint" ? Number(value) : value))));
    expect(validate.errors).toBeNull();
  });

  test.each([
    [parseConfig(readFileSync("examples/guide/config", "utf8"))],
    [
      [
        ["gunzip", {}],
        ["decode", { encoding: null }],
      ],
    ],
    [when(["and_", { conditions: [has, ["not_", { condition: has }]] }], when(has))],
  ])("accepts %j", (config) => expect(validate(config)).toBe(true));

  test.each([
    [[["gunzipp"]], "/0/0"],
    [["gunzip"], "/0"],
    [[["gunzip", {}, {}]], "/0"],
    [[["gunzip", { level: 1 }]], "/0/1"],
    [[["rename"]], "/0"],
    [[["rename", { column: "a" }]], "/0/1"],
    [[["omit", { columns: "a" }]], "/0/1/columns"],
    [[["decode", { errors: "shrug" }]], "/0/1/errors"],
    [[["head", { sample_size: 1.5 }]], "/0/1/sample_size"],
    [[has], "/0/0"],
    [when(["gunzip"]), "/0/1/condition/0"],
    [when(["or_", { conditions: [["equals", { colum: "a", value: 1 }]] }]), "/0/1/condition/1/conditions/0/1"],
    [when(has, [["omitt"]]), "/0/1/then/0/0"],
  ])("refuses %j", (config, path) => {
    expect(validate(config)).toBe(false);
    expect(validate.errors[0].instancePath).toBe(path);
  });
});
