import { hasUniqueItems } from "../view.ts";
import { type Check, fault, type Keywords, must, type Site, under } from "./keyword.ts";

export const ARRAY_KEYWORDS: Keywords<unknown[]> = {
  maxItems: atMost,
  minItems: (least: number) => must(`must NOT have fewer than ${least} items`, (data) => data.length >= least),
  additionalItems: (schema: unknown, site) =>
    Array.isArray(site.schema.items) ? itemsAfter(site.schema.items, schema, site) : undefined,
  prefixItems: tuple,
  items(schema: unknown, site) {
    if (Array.isArray(schema)) return tuple(schema, site);
    return itemsAfter(site.draft === "2020-12" ? (site.schema.prefixItems as unknown[]) : undefined, schema, site);
  },
  contains(schema: unknown, site) {
    const check = site.subschema(schema);
    const counts = (site.draft === "draft-07" ? {} : site.schema) as { minContains?: number; maxContains?: number };
    const { minContains: least = 1, maxContains: most = Infinity } = counts;
    const message = `must contain at least ${least}${most < Infinity ? ` and no more than ${most}` : ""} valid item(s)`;
    return (data, scope, evaluated) => {
      const noted = site.draft === "2020-12" ? evaluated : undefined;
      let count = 0;
      for (let index = 0; index < data.length && (count < least || most < Infinity || noted); index++) {
        if (check(data[index], scope)) continue;
        count++;
        noted?.add(index);
      }
      return count >= least && count <= most ? undefined : fault(data, message);
    };
  },
  // `contains` reads these two.
  maxContains: () => undefined,
  minContains: () => undefined,
  unevaluatedItems(schema: unknown, site) {
    const check = site.subschema(schema);
    return (data, scope, evaluated) => {
      for (let index = 0; index < data.length; index++) {
        if (evaluated?.has(index)) continue;
        const found = check(data[index], scope);
        if (found && schema === false) return fault(data, `must NOT have more than ${index} items`);
        if (found) return under(index, found);
        evaluated?.add(index);
      }
      return undefined;
    };
  },
  uniqueItems: (wanted: boolean) => (wanted ? must("must NOT have duplicate items", hasUniqueItems) : undefined),
};

function atMost(most: number): Check<unknown[]> {
  return must(`must NOT have more than ${most} items`, (data) => data.length <= most);
}

function tuple(schemas: unknown[], site: Site): Check<unknown[]> {
  const checks = schemas.map((schema) => site.subschema(schema));
  return eachItem(0, checks.length, (index) => checks[index]);
}

function itemsAfter(prefix: readonly unknown[] | undefined, schema: unknown, site: Site): Check<unknown[]> {
  if (prefix && schema === false) return atMost(prefix.length);
  const check = site.subschema(schema);
  return eachItem(prefix?.length ?? 0, Infinity, () => check);
}

function eachItem(start: number, end: number, checkAt: (index: number) => Check): Check<unknown[]> {
  return (data, scope, evaluated) => {
    for (let index = start; index < end && index < data.length; index++) {
      const found = checkAt(index)(data[index], scope);
      if (found) return under(index, found);
      evaluated?.add(index);
    }
    return undefined;
  };
}
