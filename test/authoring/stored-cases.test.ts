import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { defineStep } from "../../api/index.ts";
import { runConfigTests } from "../../authoring/index.ts";
import { workspace } from "../cli/command.ts";

const STRAY = { input: 'a,b\n1,"x" y\n', output: [{ a: "1", b: "x y" }] };
const strayAt = (line) => ({ line, step: "csv_load", code: "stray_quote" });

async function statusOf(testCase, config = [["csv_load"]], options = {}) {
  const { path } = workspace({ config, "config.cases": [testCase] });
  const report = await runConfigTests(path("config"), options).catch((error) => error.report);
  return report.cases[0].status;
}

// The first release wrote what these cases expect. They must never be updated.
test("cases that the first release recorded still pass", async () => {
  const { cases } = await runConfigTests(new URL("../fixtures/release-cases", import.meta.url));
  expect(cases.map(({ status }) => status)).toEqual(Array(9).fill("passed"));
});

test.each([
  ["a newer code that is not listed", STRAY, "passed"],
  ["a newer code that is listed", { ...STRAY, warnings: [strayAt(2)] }, "passed"],
  ["a newer code on another line", { ...STRAY, warnings: [strayAt(3)] }, "failed"],
  ["a newer code that does not come", { ...STRAY, input: "a,b\n1,x y\n", warnings: [strayAt(2)] }, "failed"],
  ["an older code that is not listed", { input: "a,b\n1\n", output: [{ a: "1" }] }, "failed"],
])("%s", async (_, testCase, status) => {
  expect(await statusOf(testCase)).toBe(status);
});

test("any code of a user's own step is compared", async () => {
  const steps = [defineStep({ name: "grumble", build: () => (row) => row.warn("hm", "my_code") })];
  expect(await statusOf({ input: [{ a: 1 }], output: [{ a: 1 }] }, [["grumble"]], { steps })).toBe("failed");
});

test("a new case records newer codes too", async () => {
  const { path } = workspace({ config: [["csv_load"]], "config.cases": [{ input: STRAY.input }] });
  await runConfigTests(path("config"), { update: true });
  expect(JSON.parse(readFileSync(path("config.cases"), "utf8"))).toEqual([{ ...STRAY, warnings: [strayAt(2)] }]);
});
