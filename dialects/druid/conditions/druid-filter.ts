import * as v from "valibot";
import { condition } from "../../../src/step/declare.ts";
import { described } from "../../../src/step/params.ts";
import { objectOf } from "../../../src/step/value-params.ts";
import { lookups, spatialDimensions, transformKeys } from "../params.ts";

function runsJavaScript(part: unknown): boolean {
  if (typeof part !== "object" || part === null) return false;
  const isScript = "function" in part && "type" in part && `${part.type}`.toLowerCase() === "javascript";
  return isScript || Object.values(part).some(runsJavaScript);
}

export const druidFilter = condition({
  name: "druid_filter",
  summary: "An Apache Druid filter matches the event.",
  details: `See [Druid](druid.md#filters) for the filter types. Logic is three-valued: a test of a null or missing column is
unknown, \`not\` leaves it so, and the condition holds only where the filter is true. A list matches when any item does.

\`allowCode: false\` refuses \`javascript\` filters and extraction functions, and they run under \`limits.snippetMs\`.`,
  params: {
    filter: described(objectOf(v.unknown()), "The filter, as Druid's JSON."),
    transforms: v.optional(
      described(
        v.array(v.strictObject(transformKeys("The name by which the filter reads the result."))),
        "Columns that only the filter sees. Each is computed when the filter reads it, and `__time` always.",
      ),
      [],
    ),
    spatialDimensions: spatialDimensions(),
    lookups: lookups(),
  },
  examples: [
    {
      params: { filter: { type: "bound", dimension: "app", lower: "9.2", ordering: "version" } },
      input: { app: "10.0" },
      output: true,
    },
    {
      params: { filter: { type: "not", field: { type: "selector", dimension: "os", value: "ios" } } },
      input: { os: null },
      output: false,
    },
  ],
  async build(params, step) {
    const runsCode = runsJavaScript(params.filter);
    if (runsCode) {
      step.needsTrust("runs JavaScript");
      // Its undeclared variables last from one event to the next.
      step.needsOneThread();
    }
    const { buildFilter } = await import("../runtime/filter.ts");
    return buildFilter(params, runsCode, step);
  },
});
