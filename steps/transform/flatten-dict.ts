import * as v from "valibot";
import { dotted } from "../../src/lib/values/path.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { columns, count } from "../../src/step/params.ts";
import { warnOfCollision } from "../shared/collision.ts";

const NO_LIMIT = 2 ** 20;

export const flattenDict = eventStep({
  name: "flatten_dict",
  summary: "Turn the members of objects into columns, with their keys joined by dots.",
  details:
    "Arrays and empty objects stay as values. When two names collide, the later wins, with a warning. " +
    'An object at a path leaves its parent: the members of `["user", "address"]` become columns such as `user.address.city`.',
  params: {
    columns: v.optional(columns("The columns to flatten. Default: all.")),
    depth_limit: v.optional(count("How many levels to flatten. Default: all.")),
  },
  examples: [
    {
      params: { depth_limit: 1 },
      input: { user: { name: "John", address: { city: "Oslo" } } },
      output: { "user.name": "John", "user.address": { city: "Oslo" } },
    },
  ],
  build(params, step) {
    const chosen = params.columns?.map((name) => step.reads(name));
    for (const prefix of params.columns?.map((column) => `${dotted(column)}.`) ?? [""]) step.writesUnknown(prefix);
    step.flattens();
    const depth = params.depth_limit ?? NO_LIMIT;
    return withKernel(kernel.flatten(chosen, depth), (row) =>
      row.flatten(chosen, depth, (name) => warnOfCollision(step.handle, row, name)),
    );
  },
});
