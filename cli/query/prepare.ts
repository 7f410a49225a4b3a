import type { ConvertedStep } from "../../dialects/conversion.ts";
import type { PlannedStatement } from "../../dialects/druid/sql/planner/statement.ts";
import { UsageError } from "../exit.ts";
import { type LoadedConfig, loadConfig, loadStepOptions } from "../load-config.ts";
import { type CommandInput, findInput } from "../run/command-input.ts";
import { reportWarning } from "../terminal.ts";
import type { QueryFlags } from "./flags.ts";

export interface PreparedQuery {
  /** The steps that load the events, and then the query's. */
  loaded: LoadedConfig;
  /** Unset where the input is chosen as `run` chooses it. */
  input?: CommandInput;
}

/** Plans the query for the events that these steps give. */
type Planner = (earlier?: readonly unknown[]) => PlannedStatement;

/** Joins a query to whatever loads its table. */
export async function prepareQuery(plan: Planner, flags: QueryFlags): Promise<PreparedQuery> {
  const { conversion, table } = plan();
  for (const warning of conversion.warnings) reportWarning(`query  ${warning}`);
  if (flags.config !== undefined) {
    if (table !== "events") throw new UsageError("this query loads its own table, so it cannot follow -c.");
    const loaded = await loadConfig({ ...flags, config: flags.config });
    return { loaded: { ...loaded, config: afterConfig(loaded.config, plan(loaded.config).conversion.config) } };
  }
  if (flags.from !== undefined) throw new UsageError("--from says what -c is, and there is no -c.");
  const options = await loadStepOptions(flags);
  if (table !== "events") {
    const data = table === "values" || !flags.input ? conversion.input : undefined;
    const input = data === undefined ? findInput(flags.input ?? ["-"], conversion.filePattern) : inlineInput(data);
    return { loaded: { ...conversion, options }, input };
  }
  const { guessConfig } = await import("../guess-config.ts");
  const guessed = await guessConfig(flags.input, (steps) => plan(steps).uses);
  const config = [...guessed.config, ...plan(guessed.config).conversion.config];
  return { loaded: { config, options, warnings: [] }, input: guessed.input };
}

function inlineInput(data: string): CommandInput {
  return { paths: [], size: Buffer.byteLength(data), open: () => [{ name: "query", open: () => data }] };
}

const nameOf = (step: unknown): unknown => (Array.isArray(step) ? step[0] : step);

/** A query works on events, so it takes the place of a last `json_dump`. */
export function afterConfig(config: readonly unknown[], query: ConvertedStep[]): unknown[] {
  const steps = nameOf(config.at(-1)) === "json_dump" ? config.slice(0, -1) : config;
  return [...steps, ...query];
}
