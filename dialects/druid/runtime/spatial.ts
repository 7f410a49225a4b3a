import type { Value } from "../../../src/lib/values/value.ts";
import type { Column } from "../../../src/row/names.ts";
import type { Scope } from "../expressions/builtin.ts";
import { javaText, readDouble } from "../expressions/java-text.ts";

export interface SpatialDimension {
  dimName: string;
  dims?: readonly string[];
}

/** The point in a text such as `52.52,13.40`. Druid holds coordinates as 32-bit floats. */
export function readPoint(text: string): number[] | undefined {
  const point = text.split(",").map((part) => readDouble(part.trim()));
  return point.includes(undefined) ? undefined : (point as number[]).map(Math.fround);
}

/** A column's points: one text, a list of texts, or one point as a list of coordinates. */
function pointTexts(value: Value | undefined): string[] {
  if (value === undefined || value === null) return [];
  const texts = (Array.isArray(value) ? value : [value]).map(javaText);
  return texts.length > 1 && !texts.some((text) => text.includes(",")) ? [texts.join(",")] : texts;
}

/** Gives the dimension's own column if the event has it, and otherwise its parts joined by commas. */
export function spatialReader(
  { dimName, dims = [] }: SpatialDimension,
  reads: (name: string) => Column,
): (scope: Scope) => string[] {
  const whole = reads(dimName);
  const parts = dims.map((name) => reads(name));
  return (scope) => {
    const given = pointTexts(scope.get(whole));
    if (given.length > 0 || parts.length === 0) return given;
    const coordinates = parts.map((part) => scope.get(part) ?? null);
    return coordinates.includes(null) ? [] : [coordinates.map(javaText).join(",")];
  };
}
