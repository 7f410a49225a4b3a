import { expect, test } from "vitest";
import { runPipeline } from "../../api/index.ts";
import { collect } from "../support/run.ts";

test.each([
  ["omit", [["json_load"], ["omit", { columns: ["a.email"] }]]],
  ["unique_columns", [["json_load", { unique_columns: ["id", "a.email"] }]]],
])("%s does not reject a record for the size of a column that it only looks into", async (_, config) => {
  const input = `{"id":1,"a":[${"{},".repeat(5e6)}{}]}\n{"id":2,"a":[{"email":"x"}]}\n`;
  const warned = [];
  const onWarning = ({ code, line }) => code === "near_miss" && warned.push(line);
  expect(await collect(runPipeline(config, input, { onWarning }).lines())).toHaveLength(2);
  expect(warned).toEqual([2]);
});
