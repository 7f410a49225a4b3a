import { readFileSync } from "node:fs";
import { runConfigTests, runSteps, trace } from "eventmill/testing";
import { expect, test } from "vitest";

const config = readFileSync(new URL("config", import.meta.url), "utf8");

test("one step", async () => {
  expect(await runSteps([["lowercase"]], { Plan: "Pro" })).toEqual([{ plan: "Pro" }]);
});

test("the whole config, on an event", async () => {
  const events = await runSteps(config, { id: "a", ts: 0, cents: 5 });
  expect(events).toEqual([{ id: "a", ts: "1970-01-01T00:00:00.000000Z", cents: 5 }]);
});

test("a broken line is rejected", async () => {
  await expect(runSteps(config, '{"id": ')).rejects.toMatchObject({ reject: { line: 1, step: "json_load" } });
});

test("an order that is sent again is a duplicate", async () => {
  const { records } = await trace(config, ['{"id": "a", "try": 1}', '{"id": "a", "try": 2}']);
  expect(records[1]).toMatchObject({ outcome: "duplicate", duplicateOf: { line: 1 } });
});

test("the cases beside the config pass, and leave only gunzip untried", async () => {
  const { unreached } = await runConfigTests(new URL("config.cases", import.meta.url));
  expect(unreached.map(({ step }) => step)).toEqual(["gunzip"]);
});
