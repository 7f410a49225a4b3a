import type { Conversion, ConvertedStep } from "../conversion.ts";
import { Findings, readSpec } from "../findings.ts";
import { convertDimensions } from "./convert/dimensions.ts";
import { convertFlattening } from "./convert/flatten.ts";
import { convertFormat, findFormat } from "./convert/input.ts";
import { readMetrics, warnOfGranularity } from "./convert/metrics.ts";
import { isStream, readFilePattern, readInlineData } from "./convert/source.ts";
import { convertFilter, convertTimestamp, convertTransforms, readLookups } from "./convert/transforms.ts";
import { Spec } from "./runtime/spec.ts";

/** These decide where and how Druid runs a task, and have no bearing on its rows. */
const TASK_KEYS = ["type", "id", "groupId", "resource", "context", "dataSource", "suspended", "tuningConfig"];

/**
 * Converts an Apache Druid ingestion spec, with an `inputFormat` or the older `parser`, to a config that gives its rows.
 * Throws a `ConfigError` that lists every problem.
 */
export function fromDruid(spec: string | object): Conversion {
  const findings = new Findings();
  const root = new Spec(readSpec(spec, findings), [], (path, message) => findings.problem(path, message));
  const conversion = root.attempt(() => convert(root, findings));
  findings.throwProblems();
  root.prune((path, message) => findings.warn(path, message));
  return { config: [], ...conversion, warnings: findings.warnings };
}

function convert(root: Spec, findings: Findings): Omit<Conversion, "warnings"> {
  root.ignore(...TASK_KEYS);
  const ingestion = root.at("spec").optional ?? root;
  ingestion.ignore(...TASK_KEYS);
  // A supervisor's spec repeats these beside "spec".
  root.ignore("dataSchema", "ioConfig");
  if (root.at("query").present) root.at("query").fail("SQL ingestion is not supported; give a native ingestion spec");
  const schema = ingestion.at("dataSchema").optional ?? (ingestion.at("timestampSpec").present ? ingestion : undefined);
  if (!schema) return ingestion.at("dataSchema").fail('"dataSchema" is missing; give a whole ingestion spec');
  schema.ignore("dataSource");
  // Most of it says where the data is and how tasks are scheduled, so only the keys that matter are read.
  const io = ingestion.at("ioConfig");
  io.ignore(...Object.keys(io.optional?.object() ?? {}));

  const parseSpec = schema.at("parser").at("parseSpec");
  const part = (name: string) => schema.at(name).optional ?? parseSpec.at(name).optional ?? schema.at(name);
  const format = io.attempt(() => findFormat(io.at("inputFormat"), schema.at("parser"), findings));
  const loading = format?.spec.attempt(() => convertFormat(format, isStream(root, io), findings));
  const flattening = format?.spec.attempt(() => convertFlattening(format, findings));
  const timestamp = part("timestampSpec").attempt(convertTimestamp);
  const lookups = root.at("lookups").attempt(readLookups);
  const transformSpec = schema.at("transformSpec");
  const transforms = transformSpec.attempt(() => convertTransforms(transformSpec.at("transforms"), lookups)) ?? [];
  const metrics = schema.at("metricsSpec").attempt((list) => readMetrics(list, findings));
  const dimensions = part("dimensionsSpec").attempt((dimensionsSpec) =>
    convertDimensions(dimensionsSpec, { flattening, metrics, transforms, timeColumn: timestamp?.column }, findings),
  );
  const filter = transformSpec.attempt(() =>
    convertFilter(transformSpec.at("filter"), transforms, dimensions?.spatialDimensions, lookups),
  );
  schema
    .at("granularitySpec")
    .attempt((granularity) => warnOfGranularity(granularity, schema.at("metricsSpec"), findings));

  const computed = dimensions?.transforms ?? [];
  const steps: (ConvertedStep | undefined)[] = [
    ["decompress"],
    ...(loading ?? []),
    ["keep_duplicates"],
    flattening?.fields.length ? ["druid_flatten", { fields: flattening.fields }] : undefined,
    timestamp && ["druid_timestamp", timestamp],
    filter,
    computed.length > 0 ? ["druid_transform", { transforms: computed, ...(lookups && { lookups }) }] : undefined,
    dimensions?.step,
  ];
  const filePattern = io.attempt(readFilePattern);
  const input = io.attempt(() => readInlineData(io, findings));
  return {
    config: steps.filter((step) => step !== undefined),
    ...(filePattern && { filePattern }),
    ...(input && { input }),
  };
}
