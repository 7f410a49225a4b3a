import { didYouMean } from "../../../src/lib/suggest.ts";
import { preview } from "../../../src/lib/values/text.ts";
import { isObject, type Value } from "../../../src/lib/values/value.ts";
import { type Description, membersOf, type ReportProblem } from "./parse.ts";

export const SKIP_SYNC = "$skip_user_properties_sync";

/** The fields that hold either plain properties or the Identify API's operations. */
export const PROPERTY_FIELDS = ["user_properties", "group_properties"];

export const OPERATIONS = [
  "$set",
  "$setOnce",
  "$add",
  "$append",
  "$prepend",
  "$unset",
  "$preInsert",
  "$postInsert",
  "$remove",
  "$clearAll",
];

function mixingProblem(keys: string[]): string | undefined {
  const operation = keys.find((key) => OPERATIONS.includes(key));
  const plain = keys.find((key) => !OPERATIONS.includes(key));
  if (operation === undefined || plain === undefined) return undefined;
  const advice = didYouMean(plain, plain.startsWith("$") ? OPERATIONS : []) || ' Move it under "$set".';
  return `the operation "${operation}" cannot stand beside the plain property ${preview(plain)}.${advice}`;
}

/** Checks operations that the converter spells out. Those that come from the data are checked on each event. */
export function checkWrittenOperations(converter: Description, report: ReportProblem): void {
  for (const field of PROPERTY_FIELDS) {
    const properties = membersOf(converter)?.get(field);
    const problem = mixingProblem([...(membersOf(properties)?.keys() ?? [])]);
    if (properties && problem) report(properties.path, problem);
  }
}

export function propertiesProblem(properties: Value): string | undefined {
  if (!isObject(properties)) return undefined;
  const keys = Object.keys(properties);
  const bad = keys.find((key) => OPERATIONS.includes(key) && key !== "$clearAll" && !isObject(properties[key]));
  if (bad === undefined) return mixingProblem(keys);
  return `"${bad}" needs an object of properties, but found ${preview(properties[bad])}`;
}
