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
  const runs = [{ digits: 0, mayFollowOthers: false }];
  for (const field of fields) {
    const run = runs[runs.length - 1];
    if (field.kind === "number") run.digits += isPacked(fields, field) ? field.maxDigits : 1;
    else if (run.digits === 0) run.mayFollowOthers ||= mayHoldDigits(field);
    else if (!isAllDigits(field)) runs.push({ digits: 0, mayFollowOthers: mayHoldDigits(field) });
  }
  // Digits are passed over only where the format has some, or the offset of `130+0100` would pass for its `%H%M`.
  const patterns = runs
    .filter(({ digits }) => digits > 0)
    .map(({ digits, mayFollowOthers }) => `${mayFollowOthers ? "(?:\\d+\\D+)*?" : ""}\\d{${digits},}`);
  return new RegExp(`^\\D*${patterns.join("\\D+")}`);
}

function isAllDigits(field: Field): boolean {
  return field.kind === "fraction" || (field.kind === "literal" && /^\d+$/.test(field.text));
}

function mayHoldDigits(field: Field): boolean {
  return field.kind === "literal" ? /\d/.test(field.text) : field.kind !== "space" && field.kind !== "name";
}
