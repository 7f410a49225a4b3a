// Numbers with nothing between them, as in %Y%m%d. Since leading zeros are optional, 240314 fits that, as 2403-1-4.
import type { Field } from "./fields.ts";

export function isPacked(fields: readonly Field[], field: Field): boolean {
  const at = fields.indexOf(field);
  return field.kind === "number" && (fields[at - 1]?.kind === "number" || fields[at + 1]?.kind === "number");
}

/** Matches a text that has every digit of the format's packed numbers. Undefined if the format has none. */
export function fullDigits(fields: readonly Field[]): RegExp | undefined {
  const runs = [0];
  for (const field of fields)
    if (field.kind === "number" && isPacked(fields, field)) runs[runs.length - 1] += field.maxDigits;
    else runs.push(0);
  const patterns = runs.flatMap((digits) => (digits > 0 ? `\\d{${digits}}` : []));
  return patterns.length > 0 ? new RegExp(patterns.join(".*"), "s") : undefined;
}
