import type { SchemaObject } from "../drafts.ts";
import { patternTest } from "../patterns.ts";
import { type Check, type Evaluated, fault, inTurn, type Keywords, must, type Site, under } from "./keyword.ts";

type Members = Readonly<Record<string, unknown>>;

export const OBJECT_KEYWORDS: Keywords<Members> = {
  maxProperties: (most: number) =>
    must(`must NOT have more than ${most} properties`, (data) => Object.keys(data).length <= most),
  minProperties: (least: number) =>
    must(`must NOT have fewer than ${least} properties`, (data) => Object.keys(data).length >= least),
  required,
  propertyNames(schema: unknown, site) {
    const check = site.subschema(schema);
    return (data, scope) => {
      const extra = Object.keys(data).find((key) => check(key, scope));
      return extra === undefined ? undefined : fault(data, "property name must be valid", { extra });
    };
  },
  additionalProperties(schema: unknown, site) {
    const named = new Set(Object.keys(site.schema.properties ?? {}));
    const patterns = Object.keys(site.schema.patternProperties ?? {}).map(patternTest);
    return otherMembers(schema, site, (key) => !named.has(key) && !patterns.some((matches) => matches(key)));
  },
  dependencies,
  properties(schemas: SchemaObject, site) {
    const members = Object.entries(schemas).map(([key, schema]) => ({ key, check: site.subschema(schema) }));
    return (data, scope, evaluated) => {
      for (const { key, check } of members) {
        if (!Object.hasOwn(data, key)) continue;
        const found = check(data[key], scope);
        if (found) return under(key, found);
        evaluated?.add(key);
      }
      return undefined;
    };
  },
  patternProperties: (schemas: SchemaObject, site) =>
    inTurn(
      Object.entries(schemas).map(([pattern, schema]) => eachMember(site.subschema(schema), patternTest(pattern))),
    ),
  dependentRequired: dependencies,
  dependentSchemas: dependencies,
  unevaluatedProperties: (schema: unknown, site) =>
    otherMembers(schema, site, (key, evaluated) => !evaluated?.has(key)),
};

function required(keys: readonly string[]): Check<Members> {
  return (data) => {
    for (const key of keys) {
      if (!Object.hasOwn(data, key)) return fault(data, `must have required property '${key}'`, { missing: key });
    }
    return undefined;
  };
}

/** What must hold of an object that has a key: a list of other keys, or a schema. The lists go first. */
function dependencies(needs: SchemaObject, site: Site): Check<Members> {
  const entries = Object.entries(needs).sort(([, a], [, b]) => Number(Array.isArray(b)) - Number(Array.isArray(a)));
  return inTurn(
    entries.map(([key, need]): Check<Members> => {
      const check = Array.isArray(need) ? required(need) : site.subschema(need);
      return (data, scope, evaluated) => (Object.hasOwn(data, key) ? check(data, scope, evaluated) : undefined);
    }),
  );
}

type KeyTest = (key: string, evaluated: Evaluated | undefined) => boolean;

function otherMembers(schema: unknown, site: Site, isOther: KeyTest): Check<Members> {
  if (schema !== false) return eachMember(site.subschema(schema), isOther);
  return (data, _scope, evaluated) => {
    const extra = Object.keys(data).find((key) => isOther(key, evaluated));
    return extra === undefined ? undefined : fault(data, "must NOT have additional properties", { extra });
  };
}

function eachMember(check: Check, applies: KeyTest): Check<Members> {
  return (data, scope, evaluated) => {
    for (const key of Object.keys(data)) {
      if (!applies(key, evaluated)) continue;
      const found = check(data[key], scope);
      if (found) return under(key, found);
      evaluated?.add(key);
    }
    return undefined;
  };
}
