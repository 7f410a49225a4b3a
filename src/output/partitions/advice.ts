import { didYouMean } from "../../lib/suggest.ts";

/** What to do about a partition column that no event has, given some of the `names` that they do have. */
export function missingColumnAdvice(column: string, names: readonly string[]): string {
  const parts = column.split(",");
  if (parts.length > 1 && parts.some((part) => names.includes(part.trim())))
    return " Name each column by itself, with no commas between.";
  const parent = names.find((name) => column.startsWith(`${name}.`));
  if (parent !== undefined)
    return ` Only a top-level column will do: lift it out of ${JSON.stringify(parent)} with hoist or flatten_dict.`;
  const flattened = names.find((name) => name.endsWith(`.${column}`));
  return didYouMean(column, names) || (flattened === undefined ? "" : ` Did you mean ${JSON.stringify(flattened)}?`);
}
