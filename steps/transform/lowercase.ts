import * as v from "valibot";
import { isSameColumn, type Path, pathOf, simplest } from "../../src/lib/values/path.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { columns } from "../../src/step/params.ts";
import { warnOfCollision } from "../shared/collision.ts";

export const lowercase = eventStep({
  name: "lowercase",
  summary: "Convert column names to lower case.",
  details: `When two names collide, the later column wins, with a warning. A named column that an event lacks is created
in lower case, as null, unless the event has that name already. For a path, the last key is converted, and its value wins. For values, see \`lowercase_value\`.`,
  params: { columns: v.optional(columns("The columns to rename. Default: all.")) },
  examples: [{ input: { USERNAME: "Ben" }, output: { username: "Ben" } }],
  build(params, step) {
    const chosen =
      params.columns && new Set(params.columns.map(simplest).filter((column) => typeof column === "string"));
    const nested = (params.columns ?? [])
      .map(pathOf)
      .flatMap((keys) => (keys.length > 1 ? keyLowerer(keys, step) : []));
    if (!chosen) step.writesUnknown();
    const pairs = Array.from(chosen ?? [], (name) => ({ from: step.reads(name), to: step.writes(name.toLowerCase()) }));
    const rename = (name: string): string => (!chosen || chosen.has(name) ? name.toLowerCase() : name);
    return withKernel(chosen ? undefined : kernel.lowercaseNames, (row) => {
      for (const lowerKey of nested) lowerKey(row);
      const absent = pairs.filter(({ from }) => !row.has(from));
      row.renameAll(rename, (name) => warnOfCollision(step.handle, row, name));
      for (const { to } of absent) if (!row.has(to)) row.set(to, null);
    });
  },
});

function keyLowerer(keys: Path, step: StepBuilder): (row: Row) => void {
  const last = keys[keys.length - 1];
  const from = step.reads(keys);
  const to = step.writes(typeof last === "string" ? keys.with(-1, last.toLowerCase()) : keys);
  const isLower = isSameColumn(from.keys, to.keys);
  return (row) => {
    if (!row.has(from)) {
      if (!row.has(to)) row.set(to, null);
    } else if (!isLower) {
      if (row.has(to)) step.handle.warn(row, "name_collision", () => `${from.quoted} replaces ${to.quoted}`);
      row.move(from, to);
    }
  };
}
