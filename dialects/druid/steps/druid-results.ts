import * as v from "valibot";
import { runWideStep } from "../../../src/step/declare.ts";
import { count, described, names, text } from "../../../src/step/params.ts";

export const druidResults = runWideStep({
  name: "druid_results",
  summary: "Give rows the shape of a Druid native query's results.",
  details: `A result's \`timestamp\` comes from \`__bucket\`, in milliseconds. For \`topN\`, the rows of one bucket must follow each other.
[Druid native queries](druid-native.md#results) shows the shapes.`,
  params: {
    queryType: described(
      v.picklist(["timeseries", "topN", "groupBy", "scan"]),
      "The query type whose result shape to give.",
    ),
    columns: v.optional(names("The columns to show. A missing one is null. Default: all.")),
    multiValue: v.optional(names("Columns in which a list of one is shown as its item, and an empty one as null."), []),
    timeZone: v.optional(text("The zone in which to show `timestamp`."), "UTC"),
    resultFormat: v.optional(
      described(v.picklist(["list", "compactedList"]), "For `scan`, whether an event is an object or a list."),
      "list",
    ),
    batchSize: v.optional(count("For `scan`, the most events in one result.", 1), 20480),
  },
  examples: [
    {
      params: { queryType: "topN", columns: ["page", "n"] },
      input: [
        { __bucket: 0, page: "home", n: 7 },
        { __bucket: 0, page: "cart", n: 2 },
      ],
      output: [
        {
          timestamp: "1970-01-01T00:00:00.000Z",
          result: [
            { page: "home", n: 7 },
            { page: "cart", n: 2 },
          ],
        },
      ],
    },
  ],
  async build(params, step) {
    const columns = params.columns?.map((name) => step.reads(name));
    step.makesOnly(SHAPES[params.queryType]);
    const { buildResults } = await import("../runtime/results.ts");
    return buildResults(params, columns, step);
  },
});

const SHAPES = {
  timeseries: ["timestamp", "result"],
  topN: ["timestamp", "result"],
  groupBy: ["version", "timestamp", "event"],
  scan: ["segmentId", "columns", "events"],
};
