import { expect, test } from "vitest";
import { workspace } from "./command.ts";

const run = (line) => workspace({ input: "{}\n" }).shell(`eventmill ${line}`);

test.each([
  ["-i input -o out.parquet", "eventmill init FILE -o CONFIG"],
  ["input -c config", "To read it, write: -i input"],
])("eventmill %s gives the fix", (line, advice) => {
  expect(run(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(advice) });
});

test("a misspelled command is not taken for a file", () => {
  expect(run("quary").stderr).toMatch(/Did you mean query\?\)\nUsage/);
});
