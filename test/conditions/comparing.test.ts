import { describe, expect, test } from "vitest";
import { runStep } from "../steps/run-step.ts";

/** Whether the condition holds for a column with this JSON, or for a missing one. */
async function holds(name, params, json) {
  const { events } = await runStep(
    ["filter", { condition: [name, { column: "a", ...params }] }],
    json === undefined ? "{}" : `{"a":${json}}`,
  );
  return events.length === 1;
}

test.each(
  [
    ["5", "5.0", true],
    ['"5.0"', 5, true],
    ['"5.0"', "5", false],
    ['"007"', 7, true],
    ["-0.0", 0, true],
    ["9007199254740993", "9007199254740993", true],
    ["9007199254740993", "9007199254740992", false],
    ["1e20", 100000000000000000000n, true],
    ["true", "TRUE", true],
    ['"tRue"', true, true],
    ["true", 1, false],
    ['"true"', "TRUE", false],
    ['{"b":1,"a":[2]}', { a: [2], b: 1 }, true],
    ['"null"', null, false],
    ["null", "null", false],
    [undefined, "", false],
  ].map(([json, value, expected]) => ({ json, value, expected })),
)("$json equals $value: $expected", async ({ json, value, expected }) => {
  expect(await holds("equals", { value }, json)).toBe(expected);
  expect(await holds("not_equals", { value }, json)).toBe(!expected);
  expect(await holds("in_list", { value: ["other", value] }, json)).toBe(expected);
  expect(await holds("not_in_list", { value: ["other", value] }, json)).toBe(!expected);
});

describe("order", () => {
  test.each([
    ['"9"', "10", "lt lte"],
    ["10.0", "1e1", "lte gte"],
    ["9007199254740993", "9007199254740992", "gt gte"],
    ['"9 kg"', 10, "gt gte"],
    ['"2016-03-22"', "2016-11-01", "lt lte"],
    ['"😀"', "\uffff", "gt gte"],
    ["null", 1, ""],
    [undefined, 1, ""],
  ])("%s against %j: %s", async (json, value, expected) => {
    const held = [];
    for (const name of ["lt", "lte", "gt", "gte"]) if (await holds(name, { value }, json)) held.push(name);
    expect(held.join(" ")).toBe(expected);
  });
});

test.each([
  ["contains", {}, "null", true],
  ["contains", {}, undefined, false],
  ["contains", { value: "b" }, '"abc"', true],
  ["contains", { value: "b" }, '["abc"]', false],
  ["contains", { value: "2" }, "[1,2]", true],
  ["contains", { value: "2" }, "123", false],
  ["contains", { value: "" }, "null", false],
  ["in_list", { value: "b" }, '["a","b"]', true],
  ["in_list", { value: "b" }, '"b"', false],
  ["not_in_list", { value: "b" }, '["a"]', true],
  ["not_in_list", { value: "b" }, "null", true],
  ["starts", { prefix: "4" }, "404", true],
  ["starts", { prefix: "a" }, '"Ab"', false],
  ["starts", { prefix: "" }, "null", false],
  ["ends", { suffix: ".0" }, "5.0", true],
  ["ends", { suffix: "a" }, '"ab"', false],
])("%s %j on %s is %s", async (name, params, json, expected) => expect(await holds(name, params, json)).toBe(expected));
