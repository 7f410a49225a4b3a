import * as v from "valibot";
import { fillTemplate, nestJson } from "../../src/lib/values/json-nest.ts";
import { depthOf } from "../../src/lib/values/json-scan.ts";
import { preview } from "../../src/lib/values/text.ts";
import { TOKEN } from "../../src/lib/values/value.ts";
import type { Row } from "../../src/row/row.ts";
import { eventStep } from "../../src/step/declare.ts";
import type { StepHandle } from "../../src/step/handle.ts";
import { columns, count } from "../../src/step/params.ts";
import { type DottedGroup, type DottedName, DottedNames } from "../shared/dotted-names.ts";

export const unflattenDict = eventStep({
  name: "unflatten_dict",
  summary: "Turn columns with dotted names into nested objects.",
  details:
    "It undoes a `flatten_dict` with the same parameters, unless a key had a dot of its own. It makes only objects, " +
    "so `a.0` gives the key `0`. An object that is there already gets the new members.\n\n" +
    "No value is lost. Where `a` is not an object, or has `b` already, `a.b` stays a column, with a warning. An event " +
    "that would be nested deeper than `limits.depth` is rejected.",
  params: {
    columns: v.optional(
      columns(
        'The objects to make: `user` takes the columns that start with `user.`, and `["a", "b"]` those with `a.b.`. Default: all.',
      ),
    ),
    depth_limit: v.optional(count("How many levels to make. Later dots stay in the keys. Default: all.")),
  },
  examples: [
    {
      input: { "user.name": "John", "user.address.city": "Oslo" },
      output: { user: { name: "John", address: { city: "Oslo" } } },
    },
    {
      params: { columns: ["user"], depth_limit: 1 },
      input: { "user.address.city": "Oslo", "url.path": "/" },
      output: { user: { "address.city": "Oslo" }, "url.path": "/" },
    },
  ],
  build(params, step) {
    if (!params.columns) step.writesUnknown();
    const targets = params.columns?.map((column) => step.writes(column));
    const names = new DottedNames(targets, params.depth_limit);
    return (row) => {
      const made = { objects: 0 };
      for (const group of names.groupsIn(row.columns())) if (!row.fate) unflatten(row, group, made, step.handle);
    };
  },
});

function unflatten(
  row: Row,
  { target, members, template }: DottedGroup,
  made: { objects: number },
  handle: StepHandle,
): void {
  const values = members.map(({ column }) => row.getJson(column) as string);
  const levels = row.origin.limits.depth - target.keys.length;
  const tooDeep = members.find(({ labels }, at) => labels.length + depthOf(values[at]) > levels);
  if (tooDeep) {
    handle.reject(row, "too_deep", `${preview(tooDeep.column.name)} would be nested deeper than limits.depth.`);
    return;
  }
  // The token's place is taken even where it has been omitted.
  const start = target.root.name === TOKEN ? "null" : row.getJson(target);
  const replace = (placed: readonly DottedName[], json: string): void => {
    // A new object takes the place of its first member.
    if (start === undefined && !target.isPath) row.move(placed[0].column, target);
    if (row.setJson(target, json)) for (const { column } of placed) row.delete(column);
  };
  if (template && start === undefined) {
    replace(members, fillTemplate(template, values));
    return;
  }

  const placements = members.map(({ labels }, at) => ({ labels, json: values[at] }));
  const { json, blocked } = nestJson(start ?? "{}", placements, () => {
    if (!row.makeRoom(++made.objects, 0)) throw new RangeError("the row has rejected itself");
  });
  for (const at of blocked) {
    const message = () =>
      `another value is in the way of ${preview(members[at].column.name)}, so it stays a column. Rename one of them first.`;
    handle.warn(row, "name_conflict", message);
  }
  const placed = members.filter((_, at) => !blocked.has(at));
  if (placed.length > 0) replace(placed, json);
}
