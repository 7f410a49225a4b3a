import { hasWildcard } from "../../src/lib/values/path.ts";
import { TOKEN } from "../../src/lib/values/value.ts";
import type { JsonText } from "../protocol/results.ts";
import type { NewStep } from "../protocol/summary.ts";
import { type CastType, castStep, dropStep, filterSteps, inPlaceStep } from "./steps.ts";
import type { MenuTarget } from "./target.ts";

/** An item of the menu. It adds a step at once, or first asks for more. */
export type Offer = { label: string; step: NewStep; name: string } | { label: string; asks: "name" | "format" };

const SCALARS = ["int", "float", "bool", "string"];
const CASTS: [CastType, string][] = [
  ["int", "integer"],
  ["float", "float"],
  ["bool", "boolean"],
  ["string", "text"],
];

/** What is valid for a column, in groups. */
export function offersFor({ column, value, types, examples = [] }: Omit<MenuTarget, "anchor">): Offer[][] {
  const known = types ?? typesLike(value === undefined || value === "null" ? examples : [value]);
  const mayHold = (...wanted: string[]) => known?.some((type) => wanted.includes(type)) ?? true;
  const hasValues = known?.length !== 0;
  const isNamed = !hasWildcard(column) && typeof column.at(-1) === "string";
  const filters = value === undefined ? undefined : filterSteps(column, value);
  const filtering: Offer[] = filters
    ? [
        { label: "Keep only rows with this value", name: "filter", step: filters.keep },
        { label: "Drop rows with this value", name: "filter", step: filters.drop },
      ]
    : [];
  const drop = { label: "Drop column", name: "omit", step: dropStep(column) };
  // The token outlasts a rename, and a change to it would change what counts as a duplicate.
  const isToken = column.length === 1 && column[0] === TOKEN;

  const changesType = (type: CastType) => types?.length !== 1 || types[0] !== type;
  const casts = CASTS.filter(([type]) => changesType(type) && (type === "string" ? hasValues : mayHold(...SCALARS)));
  const inPlace = (label: string, name: Parameters<typeof inPlaceStep>[0]) => ({
    label,
    name,
    step: inPlaceStep(name, column),
  });
  const groups: (Offer | false)[][] = isToken
    ? [filtering, [drop]]
    : [
        filtering,
        [isNamed && { label: "Rename…", asks: "name" }, drop],
        casts.map(([type, word]) => ({ label: `Cast to ${word}`, name: "cast", step: castStep(column, type) })),
        [
          mayHold("string", "int", "float") && { label: "Parse as time…", asks: "format" },
          mayHold("string") && inPlace("Parse as URL", "url_parse"),
          mayHold("string") && inPlace("Parse as user agent", "user_agent_parse"),
          hasValues && inPlace("Hash", "hash"),
        ],
      ];
  return groups.map((group) => group.filter((offer) => offer !== false)).filter((group) => group.length > 0);
}

/** What some values say of their column. Null says nothing. */
function typesLike(values: JsonText[]): string[] | undefined {
  const byOpening: Record<string, string> = { '"': "string", "{": "object", "[": "array", t: "bool", f: "bool" };
  const types = values.filter((value) => value !== "null").map((value) => byOpening[value[0]] ?? "float");
  return types.length > 0 ? types : undefined;
}
