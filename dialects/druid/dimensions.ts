import type { Dimension } from "../../src/druid/dimensions.ts";
import type { SpatialDimension } from "../../src/druid/spatial.ts";
import type { Spec } from "../../src/druid/spec.ts";
import { typeNamed } from "../../src/expressions/functions/conditional.ts";
import type { ConvertedStep } from "../conversion.ts";
import type { Findings } from "../findings.ts";
import type { Flattening } from "./flatten.ts";
import type { Metrics } from "./metrics.ts";
import type { Transform } from "./transforms.ts";

/** The parts of the spec that bear on which columns are stored. A part with a problem is missing. */
interface Schema {
  flattening: Flattening | undefined;
  metrics: Metrics | undefined;
  transforms: Transform[];
  timeColumn: string | undefined;
}

interface Converted {
  steps: ConvertedStep[];
  spatialDimensions: SpatialDimension[];
  /** Further transforms that `steps` rely on. */
  markers: Transform[];
}

const TYPES = {
  string: "string",
  long: "long",
  float: "float",
  double: "double",
  json: "json",
  auto: "auto",
  spatial: "spatial",
} as const;
const HANDLINGS = { SORTED_ARRAY: "SORTED_ARRAY", SORTED_SET: "SORTED_SET", ARRAY: "ARRAY" } as const;

export function convertDimensions(spec: Spec, schema: Schema, findings: Findings): Converted {
  spec.ignore("forceSegmentSortByTime");
  const { dimensions, spatialDimensions } = readDeclared(spec);
  const { flattening, metrics, timeColumn = "" } = schema;
  const useSchemaDiscovery = spec.at("useSchemaDiscovery").flag();
  const discovers = spec.at("includeAllDimensions").flag() || useSchemaDiscovery || dimensions.length === 0;
  const excluded = [timeColumn, ...(spec.at("dimensionExclusions").optional?.texts() ?? []), ...(metrics?.names ?? [])];
  const metricFields = (metrics?.fields ?? []).filter((field) => !dimensions.some(({ name }) => name === field));
  const points = spatialDimensions.flatMap(({ dimName, dims = [] }) => [dimName, ...dims]);
  const isUndecided = (name: string) =>
    ![...dimensions.map((dimension) => dimension.name), ...excluded, ...metricFields, ...points, "__time"].includes(
      name,
    );

  // A declared field is discovered even when it is nested or null.
  for (const { name } of discovers ? (flattening?.fields ?? []) : [])
    if (isUndecided(name)) dimensions.push(useSchemaDiscovery ? { name, type: "auto" } : { name });

  const open = discovers && flattening?.useFieldDiscovery !== false;
  const unlisted = schema.transforms.map(({ name }) => name).filter(isUndecided);
  for (const name of unlisted) {
    const fate = open ? "is kept only where the input has a field of that name" : "is not kept";
    findings.warn(
      spec.path,
      `the transform "${name}" is not listed as a dimension, so its result ${fate}, as in Druid`,
    );
  }
  const shadows = open ? unlisted.map(keepingOnlyShadows) : [];
  const markers = shadows.map(({ marker }) => marker);
  const keepNullColumns = flattening?.keepNullColumns ?? (useSchemaDiscovery || Boolean(flattening?.fields.length));
  const params = {
    dimensions: dimensions.map((dimension) => (Object.keys(dimension).length === 1 ? dimension.name : dimension)),
    ...(spatialDimensions.length > 0 && { spatialDimensions }),
    ...(metricFields.length > 0 && { metricFields }),
    ...(open && {
      [useSchemaDiscovery ? "useSchemaDiscovery" : "includeAllDimensions"]: true,
      dimensionExclusions: [...new Set([...excluded, ...markers.map(({ name }) => name)])],
      ...(keepNullColumns && { keepNullColumns }),
    }),
  };
  return { steps: [...shadows.map(({ step }) => step), ["druid_dimensions", params]], spatialDimensions, markers };
}

/** Discovery sees the input's fields, so a transform's result stays only where it replaced one. */
function keepingOnlyShadows(name: string): { marker: Transform; step: ConvertedStep } {
  const marker = { name: `__input_lacked_${name}`, expression: `isnull(${JSON.stringify(name)})` };
  const condition = ["expression", { expression: JSON.stringify(marker.name) }];
  return { marker, step: ["if_then_otherwise", { condition, then: [["omit", { columns: [name] }]] }] };
}

function readDeclared(spec: Spec): { dimensions: Dimension[]; spatialDimensions: SpatialDimension[] } {
  const dimensions: Dimension[] = [];
  const spatialDimensions: SpatialDimension[] = [];
  const names = new Set<string>();
  const claim = (name: Spec) => {
    if (names.has(name.text())) name.fail(`two dimensions are named "${name.text()}"; keep one`);
    names.add(name.text());
    return name.text();
  };
  const addPoint = (item: Spec, key: string) =>
    spatialDimensions.push({ dimName: claim(item.at(key)), dims: item.at("dims").optional?.texts() ?? [] });
  const add = (item: Spec) => {
    if (typeof item.value === "string") return dimensions.push({ name: claim(item) });
    item.ignore("createBitmapIndex", "formatVersion", "columnFormatSpec");
    const type = item.at("type").optional?.choice(TYPES, "dimension type") ?? "string";
    const multiValueHandling = item.at("multiValueHandling").optional?.choice(HANDLINGS, "multi-value handling");
    if (type === "spatial") return addPoint(item, "name");
    const castToType =
      type === "auto" ? item.at("castToType").optional?.attempt((name) => typeNamed(name.text())) : undefined;
    return dimensions.push({
      name: claim(item.at("name")),
      ...(type !== "string" && { type }),
      ...(type === "string" && multiValueHandling && { multiValueHandling }),
      ...(castToType && { castToType }),
    });
  };
  for (const item of spec.at("dimensions").optional?.items() ?? []) item.attempt(add);
  for (const item of spec.at("spatialDimensions").optional?.items() ?? [])
    item.attempt(() => addPoint(item, "dimName"));
  // Druid lists __time among the dimensions only to place it in the sort order.
  return { dimensions: dimensions.filter(({ name }) => name !== "__time"), spatialDimensions };
}
