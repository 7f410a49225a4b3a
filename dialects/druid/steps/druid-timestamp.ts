import * as v from "valibot";
import { Column } from "../../../src/row/names.ts";
import { eventStep } from "../../../src/step/declare.ts";
import { text } from "../../../src/step/params.ts";

export const druidTimestamp = eventStep({
  name: "druid_timestamp",
  summary: "Set `__time` to a column's time in milliseconds, as Druid's timestampSpec does.",
  details: `An event without a readable time is rejected. A time with no offset is in UTC. Under \`auto\`, a number or a text of
digits is milliseconds, never seconds, and other text is ISO 8601 with \`T\` or a space. \`posix\` is whole seconds and
\`ruby\` is seconds with a fraction. \`druid_dimensions\` turns \`__time\` into ISO text.`,
  params: {
    column: v.optional(text("The column to read."), "timestamp"),
    format: v.optional(text("`auto`, `iso`, `posix`, `ruby`, `millis`, `micro`, `nano`, or a Joda pattern."), "auto"),
    missingValue: v.optional(text("An ISO time for events whose column is missing or null.")),
  },
  examples: [
    {
      params: { column: "day", format: "dd/MM/yyyy" },
      input: { day: "02/01/1970" },
      output: { day: "02/01/1970", __time: 86400000 },
    },
  ],
  async build(params, step) {
    // With a value to fall back on, a column that no event has is no cause for a warning.
    const input = params.missingValue === undefined ? step.reads(params.column) : new Column(params.column);
    const output = step.writes("__time");
    const { buildTimestamp } = await import("../runtime/timestamp.ts");
    return buildTimestamp(params, input, output, step);
  },
});
