import { expect, test } from "vitest";
import { checkConfig } from "../../../api/index.ts";
import { fromDruid } from "../../../dialects/index.ts";
import { run, specOf, transformsOf } from "./support.ts";

const ROWS = '{"a": 6, "b": 0}\n{"a": 6, "b": 3}\n';
const nonZero = { type: "expression", expression: "b != 0" };
const overOne = { type: "bound", dimension: "ratio", lower: "1", ordering: "numeric" };
const scripted = { type: "javascript", dimension: "ratio", function: "function (x) { return x > 1 }" };
const all = (...fields) => ({ type: "and", fields });

async function outcome(expressions, filter, schema, input = ROWS, format = undefined) {
  const spec = specOf({ transformSpec: { transforms: transformsOf(expressions), filter }, ...schema }, format);
  const { config } = fromDruid(spec);
  expect(await checkConfig(config)).toEqual([]);
  const { events, rejects, warnings } = await run(config, input);
  expect(warnings).toEqual([]);
  return { rows: events.map(({ __time, ...row }) => row), rejected: rejects.map(({ line }) => line) };
}

const storing = (...dimensions) => ({ dimensionsSpec: { dimensions } });

test.each([
  ["does not read it", nonZero, []],
  ["stops before it", all(nonZero, overOne), []],
  ["stops before a script reads it", all(nonZero, scripted), []],
  ["reads it first", all(overOne, nonZero), [1]],
  ["gives it to a script", scripted, [1]],
  ["keeps the row", { type: "true" }, [1]],
])("a failing transform, when the filter %s", async (_, filter, rejected) => {
  expect(await outcome({ ratio: "a / b" }, filter, storing("ratio"))).toEqual({ rows: [{ ratio: "2" }], rejected });
});

test.each([
  ["is not listed", storing("b"), [{ b: "0" }, { b: "3" }]],
  ["is excluded", { dimensionsSpec: { dimensionExclusions: ["a", "ratio"] } }, [{ b: "0" }, { b: "3" }]],
  ["replaces no field", { dimensionsSpec: { dimensionExclusions: ["a"] } }, [{ b: "0" }, { b: "3" }]],
])("a transform that %s rejects nothing", async (_, schema, rows) => {
  expect(await outcome({ ratio: "a / b" }, undefined, schema)).toEqual({ rows, rejected: [] });
});

test.each([
  ["a metric reads it", { ...storing("b"), metricsSpec: [{ type: "longSum", name: "sum", fieldName: "a" }] }],
  ["it replaces a discovered field", {}],
])("a transform rejects a row when %s", async (_, schema) => {
  expect((await outcome({ a: "a / b" }, undefined, schema)).rejected).toEqual([1]);
});

test("__time is computed even for a row that the filter drops", async () => {
  expect(await outcome({ __time: "a / b" }, nonZero, storing("b"))).toEqual({ rows: [{ b: "3" }], rejected: [1] });
});

test("the filter sees results, while transforms see the input", async () => {
  const filter = all({ type: "selector", dimension: "a", value: "7" }, { type: "expression", expression: "c == 9" });
  const { rows } = await outcome({ a: "a + 1", c: "a + b" }, filter, storing("a", "c"));
  expect(rows).toEqual([{ a: "7", c: "9" }]);
});

test("a spatial filter sees a transformed coordinate", async () => {
  const filter = { type: "spatial", dimension: "at", bound: { type: "radius", coords: [6, 30], radius: 1 } };
  const dimensionsSpec = { spatialDimensions: [{ dimName: "at", dims: ["a", "b"] }] };
  expect((await outcome({ b: "b * 10" }, filter, { dimensionsSpec })).rows).toEqual([{ at: "6,30" }]);
});

test.each([
  [{ type: "json" }, {}, '{"x": null}', {}],
  [{ type: "json" }, {}, '{"x": {"y": 1}}', {}],
  [{ type: "json", flattenSpec: {} }, {}, '{"x": null}', { x: "made" }],
  [{ type: "json", flattenSpec: {} }, {}, "{}", {}],
  [{ type: "json" }, { useSchemaDiscovery: true }, '{"x": {"y": 1}}', { x: "made" }],
  [{ type: "csv", columns: ["x", "n"] }, {}, ",1", { x: "made", n: "1" }],
])("under %j and %j, an unlisted transform of %s stores %j", async (format, dimensionsSpec, input, row) => {
  expect((await outcome({ x: "'made'" }, undefined, { dimensionsSpec }, input, format)).rows).toEqual([row]);
});
