import * as v from "valibot";
import type { ColumnRef } from "../lib/values/path.ts";
import type { JsonValue } from "../lib/values/plain.ts";

/** Attaches the prose that the step reference, the JSON Schema and the config types show. */
export function described<Schema extends v.GenericSchema>(schema: Schema, description: string) {
  return v.pipe(schema, v.description<v.InferOutput<Schema>, string>(description));
}

export const text = (description: string) => described(v.string(), description);

export const flag = (description: string) => described(v.boolean(), description);

const path = v.tupleWithRest([v.string()], v.union([v.string(), v.pipe(v.number(), v.safeInteger())]));

/** A column's name, or a path. The title tells the reference and the config types what it is. */
export const columnRef: v.GenericSchema<ColumnRef> = v.pipe(v.union([v.string(), path]), v.title("column"));

/** Pass it to `step.reads` and its like. A message shows it by `quoteColumn`, or by the `Column`'s `quoted`. */
export const column = (description: string) => described(columnRef, description);

export const columns = (description: string) => described(v.array(columnRef), description);

/** Whether a parameter is a column, or a list of them. */
export function admitsPaths(schema: object): boolean {
  const { options, wrapped, item } = schema as { options?: unknown; wrapped?: object; item?: object };
  const inner = [wrapped ?? item ?? [], Array.isArray(options) ? options : []].flat();
  return inner.some((each) => each === path || (typeof each === "object" && admitsPaths(each)));
}

/** Names that cannot be paths: those of a header, or of another product's format. */
export const names = (description: string) => described(v.array(v.string()), description);

export const outputColumn = () => v.optional(column("The column to write. Defaults to `column`."));

export const count = (description: string, least = 0) =>
  described(v.pipe(v.number(), v.integer(), v.minValue(least)), description);

/** Any JSON value. Pass it through `fromPlain` before it goes into a row. */
export const anyValue = (description: string) => described(v.any() as v.GenericSchema<JsonValue>, description);

/** A nested list of steps, which `step.branch()` checks and builds. */
export const stepList = (description: string) =>
  v.pipe(v.array(v.unknown()), v.description(description), v.metadata({ nested: "steps" }));

/** A nested condition, which `step.condition()` checks and builds. */
export const nestedCondition = (description: string) =>
  v.pipe(v.array(v.unknown()), v.description(description), v.metadata({ nested: "condition" }));

export const conditionList = (description: string) =>
  v.pipe(v.array(v.unknown()), v.description(description), v.metadata({ nested: "conditions" }));
