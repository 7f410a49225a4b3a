import * as v from "valibot";
import { TOKEN } from "../../src/lib/values/value.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, text } from "../../src/step/params.ts";
import { warnWrongType } from "../shared/map-text.ts";

export const hoist = eventStep({
  name: "hoist",
  summary: "Turn an object's members into columns, and drop the object.",
  details:
    "A member replaces a column of the same name, even if it is null, and may have the object's own name. So " +
    "whoever wrote the object can set any column: add those that you must trust after this step, or use `prefix`. " +
    "A member that would become the token is left out, with a warning. A value that is not an object is left as it " +
    "is, with a warning.",
  params: {
    column: column("The column that holds the object."),
    prefix: v.optional(text("Goes before each member's name. Default: nothing.")),
  },
  examples: [
    {
      params: { column: "item" },
      input: { sent: 1, app: "shop", item: { type: "page", sent: 2 } },
      output: { sent: 2, app: "shop", type: "page" },
    },
    { params: { column: "os", prefix: "os_" }, input: { os: { name: "iOS" } }, output: { os_name: "iOS" } },
  ],
  build({ column: name, prefix = "" }, step) {
    const input = step.reads(name);
    step.removes(name);
    step.writesUnknown(prefix);
    const leftOut = `a member would become the token, "${TOKEN}", and is left out. To set the token, use unique_token.`;
    return (row) => {
      if (row.hoist(input, prefix, () => step.handle.warn(row, "reserved_name", leftOut))) return;
      const value = row.get(input);
      if (value !== undefined && value !== null) warnWrongType(step.handle, row, input, value, "an object");
    };
  },
});
