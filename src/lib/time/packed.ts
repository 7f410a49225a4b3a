// Numbers with nothing between them, as in %Y%m%d. Since leading zeros are optional, 240314 fits that, as 2403-1-4.
import type { Field } from "./fields.ts";

export function isPacked(fields: readonly Field[], field: Field): boolean {
  const at = fields.indexOf(field);
  return field.kind === "number" && (fields[at - 1]?.kind === "number" || fields[at + 1]?.kind === "number");
}

/** Matches a text that has every digit of the format's packed numbers. Undefined if the format has none. */
export function fullDigits(fields: readonly Field[]): RegExp | undefined {
  if (!fields.some((field) => isPacked(fields, field))) return undefined;
  // The other numbers count too, or the year of `2024-03-14 130` would pass for its `%H%M`.
  const runs = [0];
  for (const field of fields) {
    if (field.kind === "number") runs[runs.length - 1] += isPacked(fields, field) ? field.maxDigits : 1;
    else if (field.kind !== "fraction" && !(field.kind === "literal" && /^\d+$/.test(field.text))) runs.push(0);
  }
  const patterns = runs.flatMap((digits) => (digits > 0 ? `(?:\\d+\\D+)*?\\d{${digits},}` : []));
  return new RegExp(`^\\D*${patterns.join("\\D+")}`);
}
