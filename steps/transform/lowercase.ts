import * as v from "valibot";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { columns } from "../../src/step/params.ts";
import { warnOfCollision } from "../shared/collision.ts";

export const lowercase = eventStep({
  name: "lowercase",
  summary: "Convert column names to lower case.",
  details: `When two names meet, the later column wins, with a warning. A named column that an event lacks is created
in lower case, as null, unless the event has that already. For values, see \`lowercase_value\`.`,
  params: { columns: v.optional(columns("The columns to rename. Default: all.")) },
  examples: [{ input: { USERNAME: "Ben" }, output: { username: "Ben" } }],
  build(params, step) {
    const chosen = params.columns && new Set(params.columns);
    if (!chosen) step.writesUnknown();
    const pairs = Array.from(chosen ?? [], (name) => ({ from: step.reads(name), to: step.writes(name.toLowerCase()) }));
    const rename = (name: string): string => (!chosen || chosen.has(name) ? name.toLowerCase() : name);
    return withKernel(chosen ? undefined : kernel.lowercaseNames, (row) => {
      const absent = pairs.filter(({ from }) => !row.has(from));
      row.renameAll(rename, (name) => warnOfCollision(step.handle, row, name));
      for (const { to } of absent) if (!row.has(to)) row.set(to, null);
    });
  },
});
