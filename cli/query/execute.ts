import { type QuerySettings, querySettings } from "../../dialects/druid/query-options.ts";
import { planSql } from "../../dialects/druid/sql/index.ts";
import { ConfigError, messageOf } from "../../src/lib/errors.ts";
import { ndjson } from "../../src/output/formats/ndjson.ts";
import type { OutputFormat } from "../../src/output/output-format.ts";
import { configText } from "../config-text.ts";
import { EXIT, reportFailure, UsageError } from "../exit.ts";
import { readTextFile } from "../load-config.ts";
import { execute } from "../run/execute.ts";
import { print } from "../terminal.ts";
import type { QueryFlags } from "./flags.ts";
import { prepareQuery } from "./prepare.ts";
import { tableEncoder } from "./table.ts";

/** `eventmill query`. Returns the exit code. */
export async function executeQuery(sql: string, flags: QueryFlags): Promise<number> {
  const settings = settingsFrom(flags);
  const plan = (earlier?: readonly unknown[]) => planSql(sql, settings, earlier);
  let columns: string[];
  try {
    ({ columns } = plan());
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return reportFailure(error, "query");
  }
  const { loaded, input } = await prepareQuery(plan, flags);
  if (flags.explain) {
    print(configText(loaded.config));
    return EXIT.ok;
  }
  const isForPerson = process.stdout.isTTY && (flags.output ?? "-") === "-" && flags.format === undefined;
  const createEncoder: OutputFormat["createEncoder"] = (write) => tableEncoder(write, columns);
  const format = isForPerson ? { ...ndjson, createEncoder } : undefined;
  const alsoRead = Object.values(flags.lookup ?? {});
  return execute({ ...flags, config: flags.config ?? "" }, { loaded, input, format, alsoRead });
}

function settingsFrom({ timeColumn, multiValue, lookup = {} }: QueryFlags): QuerySettings {
  const lookups = Object.fromEntries(Object.entries(lookup).map(([name, file]) => [name, readLookup(file)]));
  return querySettings("query", { timeColumn, multiValue, lookups });
}

function readLookup(file: string): Record<string, string> {
  const text = readTextFile(file, "lookup");
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new UsageError(`the lookup ${file} must be one JSON object, as in {"DE": "Germany"}: ${messageOf(cause)}`);
  }
}
