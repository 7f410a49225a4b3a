import { expect, test } from "vitest";
import { pathAfter } from "../../../../dialects/druid/sql/planner/flattened-paths.ts";

const [FLAT, NESTED] = [["user.id"], ["user", "id"]];

test.each([
  [["add_label", { column: "kind", label: "user" }], FLAT],
  [["omit", { columns: ["user"] }], FLAT],
  [["add_label", { column: ["user", "tier"], label: "pro" }], FLAT],
  [["hash", { column: "user", output_column: "guest" }], FLAT],
  [["add_label", { column: ["user", "id"], label: "7" }], NESTED],
  [["rename", { column: "owner", new_name: "user" }], NESTED],
  [["set", { column: "user", expression: "JSON_OBJECT('id': 7)" }], NESTED],
])("after flatten_dict and %j, user.id is %j", (step, path) => {
  expect(pathAfter([["flatten_dict"], step], NESTED)).toEqual(path);
});
