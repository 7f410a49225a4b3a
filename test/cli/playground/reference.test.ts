import { expect, test } from "vitest";
import { defineCondition, defineStep } from "../../../api/define.ts";
import { reference } from "../../../cli/playground/engine/reference.ts";

test("a step's docs have its parameters and examples", () => {
  const rename = reference().find(({ name }) => name === "rename");
  expect(rename).toMatchObject({ group: "Changing events", isCondition: false });
  expect(rename.params[0]).toMatchObject({ name: "column", isRequired: true, type: "column", holds: "column" });
  expect(JSON.parse(rename.examples[0].step)[0]).toBe("rename");
});

test("one's own steps are listed, in place of built-ins of their names", () => {
  const steps = [defineStep({ name: "rename", summary: "Mine.", build: () => () => {} })];
  const conditions = [defineCondition({ name: "is_bot", build: () => () => true })];
  expect(reference({ steps, conditions }).filter(({ name }) => name === "rename" || name === "is_bot")).toMatchObject([
    { name: "rename", summary: "Mine.", isCondition: false },
    { name: "is_bot", isCondition: true },
  ]);
});
