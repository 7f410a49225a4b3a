import fc from "fast-check";
import { expect, test } from "vitest";
import { ConfigError } from "../../../api/index.ts";
import { toValue } from "../../../dialects/druid/expressions/coerce.ts";
import { compileExpression } from "../../../dialects/druid/expressions/compile.ts";
import { ExpressionError } from "../../../dialects/druid/expressions/errors.ts";
import { FUNCTIONS } from "../../../dialects/druid/expressions/functions/index.ts";
import { fromDruid } from "../../../dialects/index.ts";
import { DEFAULT_LIMITS } from "../../../src/lib/limits.ts";
import { jsonText } from "../../../src/lib/values/json-text.ts";
import { Column } from "../../../src/row/names.ts";
import { check } from "../../support/property.ts";
import { specOf } from "./support.ts";

const ROW = {
  object: { a: [1, { b: null }] },
  ragged: [1, ["x"], null],
  objects: [{}, 1],
  flag: true,
  big: 2n ** 63n - 1n,
};
const ATOMS = `null 0 -1 3 2.5 NaN -Infinity 1e300 '' 'a' '7' '%s' 'P1M' 'UTC' '$.a' 'LONG' 'ARRAY<LONG>' [] [1,null] ['a'] parse_json('2')`;
const atom = fc.constantFrom(...ATOMS.split(" "), ...Object.keys(ROW));

const call = fc
  .constantFrom(...FUNCTIONS)
  .chain(([name, { least, most }]) =>
    fc.array(atom, { minLength: least, maxLength: Math.min(most, 5) }).map((args) => `${name}(${args})`),
  );

test("a function gives a value or a clear error, whatever it is given", () => {
  const scope = { get: (column) => ROW[column.name], origin: { limits: DEFAULT_LIMITS } };
  check(
    fc.property(call, (source) => {
      try {
        const result = compileExpression(source, { reads: (column) => new Column(column) })(scope);
        if (typeof result === "number") expect(Number.isSafeInteger(result) && !Object.is(result, -0)).toBe(true);
        JSON.parse(jsonText(toValue(result)));
      } catch (error) {
        if (!(error instanceof ExpressionError)) throw error;
      }
    }),
    { numRuns: 5000 },
  );
});

const SPEC = specOf(
  {
    dimensionsSpec: {
      dimensions: ["a", { name: "b", type: "long" }],
      spatialDimensions: [{ dimName: "p", dims: ["x"] }],
    },
    metricsSpec: [{ type: "cardinality", name: "m", fields: ["a"] }],
    granularitySpec: { rollup: false, intervals: ["2024/2025"] },
    transformSpec: {
      transforms: [{ name: "b", expression: "1" }],
      filter: { type: "and", fields: [{ type: "equals", column: "a", matchValueType: "LONG", matchValue: 1 }] },
    },
  },
  { type: "json", featureSpec: {}, flattenSpec: { fields: [{ type: "path", name: "a", expr: "$.a" }] } },
);

const pathsIn = (value) =>
  Object.entries(typeof value === "object" ? value : {}).flatMap(([key, member]) => [
    [key],
    ...pathsIn(member).map((path) => [key, ...path]),
  ]);

test("a spec with any value at any place converts, or is a ConfigError", () => {
  check(
    fc.property(fc.constantFrom(...pathsIn(SPEC)), fc.jsonValue({ maxDepth: 1 }), (path, value) => {
      const spec = structuredClone(SPEC);
      path.slice(0, -1).reduce((part, key) => part[key], spec)[path.at(-1)] = value;
      try {
        expect(fromDruid(spec).config.at(-1)[0]).toBe("druid_dimensions");
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
      }
    }),
    { numRuns: 1000, examples: pathsIn(SPEC).map((path) => [path, { toString: false }]) },
  );
});
