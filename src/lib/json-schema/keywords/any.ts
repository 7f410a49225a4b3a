import { isRecord } from "../../values/plain.ts";
import type { Fault } from "../fault.ts";
import { apart, type Check, fault, inTurn, type Keywords, must, type Site } from "./keyword.ts";

/** The keywords that apply to a value of any type. */
export const ANY_KEYWORDS: Keywords<unknown> = {
  $dynamicRef: (reference: string, site) => site.dynamicReference(reference),
  $recursiveRef: (reference: string, site) => site.dynamicReference(reference),
  id() {
    throw new Error('NOT SUPPORTED: keyword "id", use "$id" for schema ID');
  },
  $ref: (reference: string, site) => site.reference(reference),
  const: (wanted: unknown) => must("must be equal to constant", (data) => isEqual(data, wanted), { allowed: wanted }),
  enum(allowed: unknown[]) {
    if (allowed.length === 0) throw new Error("enum must have non-empty array");
    const scalars = new Set(allowed);
    const containers = allowed.filter(isContainer);
    const isAllowed = (data: unknown) =>
      isContainer(data) ? containers.some((wanted) => isEqual(data, wanted)) : scalars.has(data);
    return must("must be equal to one of the allowed values", isAllowed, { allowed });
  },
  not(schema: unknown, site) {
    const check = site.subschema(schema);
    return (data, scope) => (check(data, scope) ? undefined : fault(data, "must NOT be valid"));
  },
  anyOf(schemas: unknown[], site) {
    const branches = schemas.map((schema) => branch(schema, site));
    return (data, scope, evaluated) => {
      let cause: Fault | undefined;
      let passes = false;
      for (const check of branches) {
        const found = check(data, scope, evaluated);
        if (!found && !evaluated) return undefined;
        passes ||= !found;
        cause ??= found;
      }
      return passes ? undefined : fault(data, "must match a schema in anyOf", { cause });
    };
  },
  oneOf(schemas: unknown[], site) {
    const branches = schemas.map((schema) => branch(schema, site));
    return (data, scope, evaluated) => {
      let passed = 0;
      for (const check of branches) if (!check(data, scope, evaluated) && ++passed > 1) break;
      return passed === 1 ? undefined : fault(data, "must match exactly one schema in oneOf");
    };
  },
  allOf: (schemas: unknown[], site) => inTurn(schemas.map((schema) => site.subschema(schema))),
  if(schema: unknown, site) {
    const test = branch(schema, site);
    const [then, otherwise] = [site.schema.then, site.schema.else].map((clause) => site.subschema(clause ?? true));
    const decides = "then" in site.schema || "else" in site.schema;
    return (data, scope, evaluated) =>
      decides || evaluated ? (test(data, scope, evaluated) ? otherwise : then)(data, scope, evaluated) : undefined;
  },
};

/** A subschema that may fail without failing its parent. */
function branch(schema: unknown, site: Site): Check {
  const check = site.subschema(schema);
  return (data, scope, evaluated) => (evaluated ? apart(check, data, scope, evaluated) : check(data, scope));
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function isEqual(left: unknown, right: unknown): boolean {
  if (!isContainer(left) || !isContainer(right)) return left === right;
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => isEqual(item, right[index]));
  }
  if (!isRecord(left) || !isRecord(right)) return false;
  const keys = Object.keys(right);
  return (
    keys.every((key) => Object.hasOwn(left, key) && isEqual(left[key], right[key])) &&
    keys.length === Object.keys(left).length
  );
}
