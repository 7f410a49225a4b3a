import * as v from "valibot";
import { runWideStep } from "../../src/step/declare.ts";
import { columns, count } from "../../src/step/params.ts";
import { partitionsBy } from "./shared/partitions.ts";

export const limit = runWideStep({
  name: "limit",
  summary: "Keep only the first events of the run, or of each group.",
  details:
    "The others count as filtered. Unlike `head`, it counts the events that are left after filters and dedupe, over all " +
    "sources. As the first run-wide step, and without `per`, it stops reading once it has enough. See " +
    "[limit](run-wide.md#limit).",
  params: {
    count: v.optional(count("How many events to keep. Default: all that follow the offset.")),
    offset: v.optional(count("How many events to drop first."), 0),
    per: v.optional(columns("Count separately for each distinct value of these columns.")),
  },
  examples: [
    { params: { count: 2, offset: 1 }, input: [{ n: 1 }, { n: 2 }, { n: 3 }, { n: 4 }], output: [{ n: 2 }, { n: 3 }] },
    {
      params: { count: 1, per: ["user"] },
      input: [
        { user: "Sam", page: "/" },
        { user: "Sam", page: "/cart" },
        { user: "Ada", page: "/help" },
      ],
      output: [
        { user: "Sam", page: "/" },
        { user: "Ada", page: "/help" },
      ],
    },
  ],
  build({ count = Infinity, offset, per: names = [] }, step) {
    const { handle } = step;
    if (count === Infinity && offset === 0) step.caution([], "with no count, it keeps every event.", "no_effect");
    const per = names.map((name) => step.reads(name));
    const size = count === 0 ? 0 : offset + count;
    return {
      window: size < Infinity ? { handle, size, per } : undefined,
      pass(run) {
        const partitionOf = partitionsBy(per, run);
        const seen = [0];
        return {
          get wanted() {
            return per.length === 0 ? Math.max(0, size - seen[0]) : undefined;
          },
          add(row) {
            const partition = partitionOf(row);
            const place = seen[partition] ?? 0;
            seen[partition] = place + 1;
            if (place < offset || place >= size) handle.drop(row);
          },
        };
      },
    };
  },
});
