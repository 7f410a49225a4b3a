import { isRecord } from "../../values/plain.ts";
import { type Draft, refuseIfMisspelt, type SchemaObject } from "../drafts.ts";
import { ANY_KEYWORDS } from "./any.ts";
import { ARRAY_KEYWORDS } from "./arrays.ts";
import { apart, type Check, inTurn, type Keywords, must, type Site } from "./keyword.ts";
import { OBJECT_KEYWORDS } from "./objects.ts";
import { NUMBER_KEYWORDS, STRING_KEYWORDS } from "./scalars.ts";

const TYPES = {
  null: (data: unknown) => data === null,
  boolean: (data: unknown) => typeof data === "boolean",
  integer: Number.isInteger,
  number: (data: unknown) => typeof data === "number",
  string: (data: unknown) => typeof data === "string",
  array: Array.isArray,
  object: isRecord,
};
type Type = keyof typeof TYPES;

const BY_TYPE: readonly [Type, Keywords<never>][] = [
  ["number", NUMBER_KEYWORDS],
  ["string", STRING_KEYWORDS],
  ["array", ARRAY_KEYWORDS],
  ["object", OBJECT_KEYWORDS],
];

const words = (text: string): string[] => text.split(/\s+/);

/** These have no check of their own. */
const OTHER_KEYWORDS = words(`$async $schema $id $defs $vocabulary $comment $dynamicAnchor $recursiveAnchor definitions
  type nullable then else title description default deprecated readOnly writeOnly examples contentMediaType
  contentEncoding contentSchema`);
const SINCE_2019 = words(`$dynamicAnchor $dynamicRef $recursiveAnchor $recursiveRef dependentRequired dependentSchemas
  maxContains minContains unevaluatedProperties unevaluatedItems`);

function allBut(...absent: string[]): ReadonlySet<string> {
  const checked = [ANY_KEYWORDS, ...BY_TYPE.map(([, keywords]) => keywords)].flatMap(Object.keys);
  return new Set([...OTHER_KEYWORDS, ...checked].filter((keyword) => !absent.includes(keyword)));
}

export const KNOWN_KEYWORDS: Record<Draft, ReadonlySet<string>> = {
  "2020-12": allBut("additionalItems"),
  "2019-09": allBut("prefixItems"),
  "draft-07": allBut("prefixItems", ...SINCE_2019),
};

/** The check of one schema's own keywords. */
export function checkOf(site: Site): Check {
  const { schema } = site;
  const known = KNOWN_KEYWORDS[site.draft];
  const has = (keyword: string) => known.has(keyword) && keyword in schema;
  for (const keyword of Object.keys(schema)) if (!known.has(keyword)) refuseIfMisspelt(keyword, known);
  if (schema.$async) throw new Error("$async schemas are not supported");
  const checksOf = <Data>(keywords: Keywords<Data>) =>
    Object.keys(keywords).flatMap((name) => (has(name) && keywords[name](schema[name] as never, site)) || []);

  const types = typesOf(schema);
  let typeCheck = types.length > 0 ? [checkOfTypes(types, schema)] : [];
  const checks = checksOf(ANY_KEYWORDS);
  for (const [type, keywords] of BY_TYPE) {
    if (!Object.keys(keywords).some(has)) continue;
    const [applies, check] = [TYPES[type], inTurn(checksOf(keywords))];
    // As in ajv, a lone type is checked along with its keywords if it has any, and otherwise first.
    if (types.length === 1 && types[0] === type) {
      checks.push(...typeCheck, check as Check);
      typeCheck = [];
    } else
      checks.push((data, scope, evaluated) => (applies(data) ? check(data as never, scope, evaluated) : undefined));
  }
  const whole = inTurn([...typeCheck, ...checks]);
  if (!has("unevaluatedProperties") && !has("unevaluatedItems")) return whole;
  return (data, scope, evaluated) => apart(whole, data, scope, evaluated);
}

/** With OpenAPI's `nullable`. */
function typesOf({ type = [], nullable }: SchemaObject): Type[] {
  const types = [type].flat() as Type[];
  if (nullable === undefined) return types;
  if (typeof nullable !== "boolean") throw new Error("nullable must be true or false");
  if (types.length === 0) throw new Error('"nullable" cannot be used without "type"');
  if (!types.includes("null")) return nullable ? [...types, "null"] : types;
  if (!nullable) throw new Error("type: null contradicts nullable: false");
  return types;
}

function checkOfTypes(types: readonly Type[], { type }: SchemaObject): Check {
  const tests = types.map((name) => TYPES[name]);
  const holds = tests.length === 1 ? tests[0] : (data: unknown) => tests.some((test) => test(data));
  return must(`must be ${Array.isArray(type) ? types : type}`, holds);
}
