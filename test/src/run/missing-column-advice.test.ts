import { expect, test } from "vitest";
import { outcome } from "../../support/run.ts";

const hash = (column) => ["hash", { column }];
const where = (expression) => ["filter", { condition: ["sql", { expression }] }];

test.each([
  [
    [hash("plan"), ["add_label", { column: "plan", label: "free" }], hash("other")],
    "Step 3 (add_label) makes it only later.",
  ],
  [[hash("user.id"), ["flatten_dict", { columns: ["user"] }], hash("other")], "step 3 flattens only later"],
  [[hash("id"), ["hoist", { column: "user" }], hash("other")], 'The events have "user"'],
  [[where("__time IS NULL")], "--time-column (timeColumn)"],
  [[where('"user" = "GET"')], "put it in single quotes"],
])("%j never suggests the missing name, and says %s", async (steps, advice) => {
  const [{ message }] = (await outcome([["json_load"], ...steps], '{"user": {"id": 1}}\n')).warnings;
  expect(message).toContain(advice);
  expect(message).not.toContain("Did you mean");
});
