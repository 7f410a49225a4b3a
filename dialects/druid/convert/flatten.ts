import type { Findings } from "../../findings.ts";
import type { FlattenField } from "../runtime/flatten.ts";
import { compileJsonPath } from "../runtime/jsonpath/index.ts";
import type { Spec } from "../runtime/spec.ts";
import type { InputFormat } from "./input.ts";

export interface Flattening {
  fields: FlattenField[];
  useFieldDiscovery: boolean;
  /** Whether a field that holds null is discovered. */
  keepNullColumns: boolean;
}

const FIELD_TYPES = { root: "root", path: "path", jq: "jq", tree: "tree" } as const;

export function convertFlattening({ type, spec, isParser }: InputFormat, findings: Findings): Flattening {
  if (type !== "json" && type !== "parquet") return { fields: [], useFieldDiscovery: true, keepNullColumns: true };
  const flattenSpec = spec.at("flattenSpec");
  const fields: FlattenField[] = [];
  for (const item of flattenSpec.at("fields").optional?.items() ?? []) {
    item.attempt(() => {
      const field = readField(item, findings);
      if (fields.some(({ name }) => name === field.name)) item.fail(`two fields are named "${field.name}"; keep one`);
      if (type === "parquet" && (field.type === "jq" || field.type === "tree"))
        findings.warn(item.path, `this works here, but Druid takes ${field.type} fields only for JSON`);
      fields.push(field);
    });
  }
  const useFieldDiscovery = flattenSpec.at("useFieldDiscovery").flag(true);
  // Parquet's fields are discovered from its schema, whatever they hold.
  const keepsNulls = type === "parquet" || (!isParser && flattenSpec.present && useFieldDiscovery);
  return { fields, useFieldDiscovery, keepNullColumns: spec.at("keepNullColumns").flag(keepsNulls) };
}

function readField(item: Spec, findings: Findings): FlattenField {
  if (typeof item.value === "string") return { type: "root", name: item.value };
  const type = item.at("type").choice(FIELD_TYPES, "field type");
  const name = item.at("name").text();
  if (type === "tree") {
    const nodes = item.at("nodes").texts();
    return nodes.length > 0 ? { type, name, nodes } : item.at("nodes").fail("it needs at least one key");
  }
  const expr = item.at("expr");
  if (type === "root" && !expr.present) return { type, name };
  const text = expr.text();
  if (type === "path" && expr.attempt(() => compileJsonPath(text).testsExistence))
    findings.warn(
      expr.path,
      "in Druid, [?(@.key)] holds for every object, with or without the key; compare with null instead",
    );
  return { type, name, expr: text };
}
