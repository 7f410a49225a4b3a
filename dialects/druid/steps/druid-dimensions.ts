import * as v from "valibot";
import { eventStep } from "../../../src/step/declare.ts";
import { described, flag, names, text } from "../../../src/step/params.ts";
import { spatialDimensions } from "../params.ts";

const dimension = v.strictObject({
  name: text("The column."),
  type: v.optional(
    described(v.picklist(["string", "long", "float", "double", "json", "auto"]), "Defaults to `string`."),
  ),
  multiValueHandling: v.optional(
    described(
      v.picklist(["SORTED_ARRAY", "SORTED_SET", "ARRAY"]),
      "How a `string` orders a list. Defaults to `SORTED_ARRAY`.",
    ),
  ),
  castToType: v.optional(text("For `auto`, a type to cast to, such as `ARRAY<LONG>`.")),
});

export const druidDimensions = eventStep({
  name: "druid_dimensions",
  summary: "Keep and type the columns that Druid's dimensionsSpec would store, and write `__time` as ISO text.",
  details: `A \`string\` is the value as Java prints it (\`5.0\`, \`true\`); a list becomes a list of strings, a list of one its
item, and an empty list null. A value that its type cannot hold becomes null, with a warning. \`auto\` keeps a value's own
type, but makes booleans 1 and 0; \`json\` keeps it as it is. A missing column stays missing.

A spatial dimension is written as its coordinates joined by commas. Its parts are kept only if they are listed too.`,
  params: {
    dimensions: v.optional(
      described(v.array(v.union([v.string(), dimension])), "The columns to keep. A bare name is a `string`."),
      [],
    ),
    spatialDimensions: spatialDimensions(),
    metricFields: v.optional(names("Columns to keep as they are."), []),
    includeAllDimensions: v.optional(flag("Also keep every other column that is not nested, as a `string`."), false),
    useSchemaDiscovery: v.optional(flag("Also keep every other column, as `auto`."), false),
    dimensionExclusions: v.optional(names("Columns that discovery leaves out."), []),
    keepNullColumns: v.optional(flag("Whether discovery keeps a column that is null."), false),
    discoveredInto: v.optional(
      text(
        "Gather the discovered columns, except nulls, into an object in this column, so that rollup can group by it.",
      ),
    ),
  },
  examples: [
    {
      params: { dimensions: ["code", "tags", { name: "age", type: "long" }] },
      input: { __time: 0, code: 7, tags: ["b", "a"], age: "41", other: 1 },
      output: { __time: "1970-01-01T00:00:00.000Z", code: "7", tags: ["a", "b"], age: 41 },
    },
  ],
  async build(params, step) {
    const dimensions = params.dimensions.map((one) => (typeof one === "string" ? { name: one } : one));
    const points = params.spatialDimensions.map(({ dimName }) => dimName);
    const listed = [...dimensions.map(({ name }) => name), ...params.metricFields];
    for (const name of listed) step.reads(name);
    for (const name of ["__time", ...points]) step.writes(name);
    if (params.discoveredInto !== undefined) step.writes(params.discoveredInto);
    const discovers = params.includeAllDimensions || params.useSchemaDiscovery;
    const kept = discovers ? undefined : step.keepsOnly(["__time", ...listed, ...points]);
    const { buildDimensions } = await import("../runtime/dimensions.ts");
    return buildDimensions({ ...params, dimensions }, kept, step);
  },
});
