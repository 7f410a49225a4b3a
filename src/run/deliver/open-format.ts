import { badOption } from "../../lib/errors.ts";
import { findFormat, openFormat } from "../../output/formats/index.ts";
import type { FormatInfo, OutputFormat } from "../../output/output-format.ts";
import { startOutputKernel } from "../../output/scan/output-kernel.ts";
import { parseSchema } from "../../output/schema/declared.ts";
import { SchemaCheck } from "../../output/schema/fit.ts";
import type { TableSchema } from "../../output/schema/types.ts";
import type { FormatOptions } from "../../output/stream-writer.ts";
import type { CompiledConfig } from "../../plan/compiled-config.ts";
import { keepsToken } from "../../plan/keeps-token.ts";
import { timeColumns } from "../../plan/time-columns.ts";
import { yieldsEvents } from "../../plan/yields-events.ts";
import type { Screen } from "../context.ts";
import type { Report } from "../report.ts";
import { OUTPUT, schemaScreen } from "./schema-screen.ts";

/** A run that has not started, as its output format sees it. */
export interface FormatHost {
  readonly config: CompiledConfig;
  readonly report: Report;
  setScreen(screen: Screen): void;
}

/** Checks the options, and opens the format with the run's times and warnings. A schema is enforced on the run. */
export async function openFormatOf(
  host: FormatHost,
  options: FormatOptions,
  inFiles = (schema: TableSchema) => schema,
): Promise<OutputFormat> {
  const { config, report } = host;
  const { format: name = "ndjson", schema: declared, gzip, ...others } = options;
  const info = findFormat(name);
  requireEventsFor(config, info);
  checkGzip(gzip, info);
  const schema = declared === undefined ? undefined : parseSchema(declared, keepsToken(config.effects));
  if (schema) await enforceSchemaOn(host, schema);
  const warn = (code: string, message: string) => report.warn(OUTPUT, code, message, undefined);
  const format = await openFormat(info, {
    ...others,
    schema: schema && inFiles(schema),
    times: timeColumns(config.effects),
    warn,
  });
  return {
    ...format,
    createEncoder(write) {
      const encoder = format.createEncoder(write);
      // Inference warns after the run has handed over its own last warnings.
      return { write: (lines) => encoder.write(lines), end: () => encoder.end().then(() => report.flush()) };
    },
  };
}

/** Has a run that is not yet consumed reject the events that do not fit, before dedupe sees them. */
export async function enforceSchemaOn(host: FormatHost, schema: TableSchema): Promise<void> {
  requireEvents(host.config, SCHEMA_NEEDS);
  await startOutputKernel();
  host.setScreen(schemaScreen(new SchemaCheck(schema)));
}

const SCHEMA_NEEDS = "a schema needs";

function requireEvents(config: CompiledConfig, whatNeeds: string): void {
  if (yieldsEvents(config)) return;
  throw badOption(
    `${whatNeeds} events, but this config gives lines of text. End it with a load step or an event step, or in json_dump.`,
  );
}

function requireEventsFor(config: CompiledConfig, format: FormatInfo): void {
  if (format.hasSchema) requireEvents(config, `${format.name} is written from`);
}

function checkGzip(gzip: unknown, format: FormatInfo): void {
  if (gzip !== undefined && typeof gzip !== "boolean") throw badOption("gzip must be true or false.");
  if (gzip && format.isCompressed) throw badOption(`${format.name} is compressed already. Leave out gzip.`);
}

/** Refuses options that do not fit a format or a config, for an output that is a folder. */
export function requireLayout(
  config: CompiledConfig,
  format: FormatInfo,
  { gzip, partitionBy, schema }: { gzip?: boolean; partitionBy?: unknown; schema?: unknown },
): void {
  requireEventsFor(config, format);
  checkGzip(gzip, format);
  if ((partitionBy ?? schema) !== undefined) requireEvents(config, schema ? SCHEMA_NEEDS : "partitions need");
}
