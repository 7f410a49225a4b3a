import { Column } from "../../../src/row/names.ts";
import type { ConvertedStep } from "../../conversion.ts";
import type { Lookups } from "../expressions/builtin.ts";
import { compileExpression } from "../expressions/compile.ts";
import { compileFilter } from "../runtime/filters/index.ts";
import type { SpatialDimension } from "../runtime/spatial.ts";
import type { Spec } from "../runtime/spec.ts";
import { readTimestampSpec } from "../runtime/timestamp.ts";
import type { Transform } from "../runtime/transform.ts";

/** Expressions and filters are compiled here only so that their faults are found, with their place in the spec. */
const reads = (name: string): Column => new Column(name);

/** Gathers the names of the columns that are read. */
export const collectingReads =
  (names: Set<string>) =>
  (name: string): Column => {
    names.add(name);
    return reads(name);
  };

export function convertTimestamp(spec: Spec): { column: string; format: string; missingValue?: string } {
  if (!spec.present) spec.fail('"timestampSpec" is missing; it names the column that holds the time');
  readTimestampSpec(spec);
  const missingValue = spec.at("missingValue").optional?.text();
  return {
    column: spec.at("column").optional?.text() ?? "timestamp",
    format: spec.at("format").optional?.text() ?? "auto",
    ...(missingValue && { missingValue }),
  };
}

/** Druid keeps lookups outside the spec, so their tables come in a key of our own. */
export function readLookups(spec: Spec): Lookups | undefined {
  const mapValues = <Entry>(object: Spec, read: (member: Spec) => Entry) =>
    Object.fromEntries(Object.keys(object.object()).map((key) => [key, read(object.at(key))]));
  return spec.present ? mapValues(spec, (table) => mapValues(table, (value) => value.text())) : undefined;
}

export function convertTransforms(list: Spec, lookups: Lookups | undefined): Transform[] {
  const transforms: Transform[] = [];
  for (const item of list.optional?.items() ?? []) {
    item.attempt(() => {
      item.at("type").optional?.choice({ expression: true }, "transform type");
      const name = item.at("name").text();
      if (transforms.some((other) => other.name === name))
        item.at("name").fail(`two transforms are named "${name}"; keep one`);
      const expression = item.at("expression").text();
      item.at("expression").attempt(() => compileExpression(expression, { reads, lookups }));
      transforms.push({ name, expression });
    });
  }
  return transforms;
}

/**
 * The filter runs first and computes only the transforms that it reads, so the others cannot reject a row that it
 * drops.
 */
export function convertFilter(
  spec: Spec,
  transforms: Transform[],
  spatialDimensions: SpatialDimension[] | undefined,
  lookups: Lookups | undefined,
): ConvertedStep | undefined {
  if (!spec.present) return undefined;
  const names = new Set(["__time"]);
  compileFilter(spec, { reads: collectingReads(names), spatialDimensions, lookups });
  const needed = transforms.filter(({ name }) => names.has(name));
  const params = {
    // Drops the keys that Druid would ignore. `fromDruid` warns of them when it prunes the whole spec.
    filter: spec.prune(() => {}),
    ...(needed.length > 0 && { transforms: needed }),
    ...(spatialDimensions?.length && { spatialDimensions }),
    ...(lookups && { lookups }),
  };
  return ["filter", { condition: ["druid_filter", params] }];
}
