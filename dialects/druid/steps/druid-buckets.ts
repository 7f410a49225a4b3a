import * as v from "valibot";
import { runWideStep } from "../../../src/step/declare.ts";
import { anyValue, count, described, flag, names } from "../../../src/step/params.ts";
import { objectOf } from "../../../src/step/value-params.ts";

export const druidBuckets = runWideStep({
  name: "druid_buckets",
  summary:
    "Put aggregated rows in the order of their time buckets, and fill the empty ones as Druid's timeseries does.",
  details: `It follows \`aggregate\` in a [native query](druid-native.md). \`__bucket\` is the start of a row's bucket, in milliseconds.
Buckets are filled within the intervals, from the least \`__earliest\` to the greatest \`__latest\` of any row. A row whose \`__bucket\` is
null only extends that range, unless it has \`__selected\`, which makes it the grand total.

Under the granularity \`all\`, the one bucket starts with the first interval that has data, or with the data if that is later.`,
  params: {
    granularity: described(v.union([v.string(), objectOf(v.unknown())]), "The query's granularity, as Druid's JSON."),
    intervals: names("The query's intervals, such as `2024-01-01/P1M`."),
    empty: v.optional(described(objectOf(anyValue("A column's value.")), "The columns of an empty bucket's row."), {}),
    skipEmptyBuckets: v.optional(flag("Whether to leave out the empty buckets."), false),
    descending: v.optional(flag("Whether the latest bucket comes first."), false),
    limit: v.optional(count("The most buckets to give.", 1)),
    grandTotal: v.optional(flag("Whether to give the grand total, last."), false),
  },
  examples: [
    {
      params: { granularity: "second", intervals: ["1970/1971"], empty: { n: 0 } },
      input: [
        { __bucket: 2000, n: 1, __earliest: 2500, __latest: 2500 },
        { __bucket: 0, n: 2, __earliest: 10, __latest: 900 },
      ],
      output: [
        { __bucket: 0, n: 2 },
        { __bucket: 1000, n: 0 },
        { __bucket: 2000, n: 1 },
      ],
    },
  ],
  async build(params, step) {
    step.writesUnknown();
    const { buildBuckets } = await import("../runtime/buckets.ts");
    return buildBuckets(params, step);
  },
});
