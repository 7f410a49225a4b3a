// A job's layout is the format of its files and the folders that they lie in.
import { findFormat } from "../src/output/formats/index.ts";
import type { FormatInfo } from "../src/output/output-format.ts";
import { partitioningOf } from "../src/output/partitions/partitioning.ts";
import { parseSchema } from "../src/output/schema/declared.ts";
import type { CompiledConfig } from "../src/plan/compiled-config.ts";
import { keepsToken } from "../src/plan/keeps-token.ts";
import { timeColumns } from "../src/plan/time-columns.ts";
import type { JobSettings } from "./ledger.ts";
import type { JobOptions } from "./types.ts";

type Layout = Pick<JobSettings, "format" | "schema" | "times" | "formulaGuard" | "partitionBy" | "maxPartitions">;

export function formatOf({ format = "ndjson" }: Pick<JobSettings, "format">): FormatInfo {
  return findFormat(format);
}

/** Whether each input is one file of NDJSON. */
export function isPlain({ format, partitionBy }: Layout): boolean {
  return format === undefined && partitionBy === undefined;
}

/** Checks the options against each other and the config. Every field is undefined for a plain job. */
export async function layoutOf(options: JobOptions, config: CompiledConfig): Promise<Layout> {
  const format = formatOf(options);
  const partitioning = partitioningOf(options);
  if (!format.hasSchema && !partitioning && options.schema === undefined) return {};
  (await import("../src/run/deliver/open-format.ts")).requireLayout(config, format, options);
  return {
    format: format.hasSchema ? format.name : undefined,
    formulaGuard: format.name === "csv" && options.formulaGuard === false ? false : undefined,
    partitionBy: partitioning?.columns,
    maxPartitions: options.maxPartitions,
    schema: options.schema && parseSchema(options.schema, keepsToken(config.effects)),
    times: format.hasSchema ? timeColumns(config.effects) : undefined,
  };
}

/** What a job's files cannot go on with, in words. */
export function layoutChangeOf(stored: Layout, wanted: Layout): string | undefined {
  if (stored.format !== wanted.format) return `this job began with the format ${formatOf(stored).name}`;
  if (stored.formulaGuard !== wanted.formulaGuard) {
    return `this job began ${stored.formulaGuard === false ? "without" : "with"} the formula guard`;
  }
  if (JSON.stringify(stored.partitionBy) === JSON.stringify(wanted.partitionBy)) return undefined;
  return `this job began ${stored.partitionBy ? `with partitions by ${stored.partitionBy.join(", ")}` : "without partitions"}`;
}
