import { Command, InvalidArgumentError } from "commander";
import { exitOnceFlushed } from "../exit.ts";
import { inheritOptions } from "../options.ts";
import type { QueryFlags } from "../query/flags.ts";

const NOTES = `
Without -c, the input is read as "eventmill init" would read it, and duplicates are kept.
The results are a table on a terminal, and NDJSON otherwise. The exit codes are those of run.

Examples:
  eventmill query "SELECT status, COUNT(*) AS hits FROM log GROUP BY 1 ORDER BY 2 DESC" -i access.log.gz
  eventmill query "SELECT FLOOR(__time TO DAY) AS day, SUM(price) AS revenue FROM events GROUP BY 1" \\
    -c config -i logs --time-column ts -o daily.parquet`;

export function command(run: Command): Command {
  const query = new Command("query")
    .summary("run a SQL query on files or standard input")
    .description("Run a query in Druid SQL on files or standard input. The table may have any name.")
    .usage("<sql> [-i <path>...] [-c <config>] [-o <file>] [options]")
    .argument("<sql>", "the query, in quotes")
    .option("-c, --config <file>", "the config whose events are the table (default: guessed from the input)")
    .option("--time-column <name>", "the column that __time stands for, in ISO 8601 or milliseconds")
    .option("--multi-value <column...>", "the columns whose lists match and group item by item")
    .option("--lookup <name=file>", "a table for LOOKUP, as one JSON object; repeatable", addLookup)
    .option("--explain", "print the whole config, and do not run it");
  inheritOptions(query, run);
  return query.addHelpText("after", NOTES).action(async (sql: string, flags: QueryFlags) => {
    const { executeQuery } = await import("../query/execute.ts");
    process.exitCode = await executeQuery(sql, flags);
    exitOnceFlushed(process.stdout);
  });
}

function addLookup(text: string, earlier: QueryFlags["lookup"]): QueryFlags["lookup"] {
  const [, name, file] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (file === undefined) throw new InvalidArgumentError("Give a name and a file, as in countries=countries.json.");
  return { ...earlier, [name]: file };
}
