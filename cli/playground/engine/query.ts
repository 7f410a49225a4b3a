import { parseConfig } from "../../../api/parse-config.ts";
import { querySettings } from "../../../dialects/druid/query-options.ts";
import { planSql } from "../../../dialects/druid/sql/index.ts";
import { TIME } from "../../../dialects/druid/sql/planner/scope.ts";
import type { Answer, Problem, Rows } from "../../../playground/protocol/results.ts";
import { counted } from "../../../src/lib/count-text.ts";
import { ndjson } from "../../../src/output/formats/ndjson.ts";
import type { OutputFormat } from "../../../src/output/output-format.ts";
import { afterConfig } from "../../query/prepare.ts";
import { Collector } from "./collector.ts";
import { diagnosticsOf, withConfig } from "./compile.ts";
import type { Task, TaskContext } from "./context.ts";
import { problemsOf } from "./problems.ts";
import { queryTimeOf } from "./query-time.ts";
import { ROOM_FOR_EVENTS, RowList, shownLine } from "./rows.ts";
import { SampleRun } from "./sampling/sample-run.ts";
import { runWhole } from "./whole-run.ts";

const NEWLINE = 0x0a;
const OWN_TABLE = "This query loads its own table. To ask about the config's events, write FROM events.";

type Results = Required<Omit<Answer, "problems" | "timeColumn">> & { warnings: string[] };

/** Asks a question of the config's events, as `eventmill query -c` does. */
export async function query(task: Task<"query">, context: TaskContext): Promise<Answer> {
  const { sql } = task;
  const plan = (timeColumn?: string, earlier?: readonly unknown[]) =>
    planSql(sql, querySettings("query", { timeColumn }), earlier);
  const refusal = (problems: Problem[]): Answer => ({ problems, records: 0, isWhole: false });
  let planned: ReturnType<typeof planSql>;
  try {
    planned = plan();
  } catch (error) {
    return refusal(problemsOf(diagnosticsOf(error), sql));
  }
  if (planned.table !== "events") return refusal([{ severity: "error", message: OWN_TABLE }]);
  try {
    const time = planned.uses.named.has(TIME) ? await queryTimeOf(task, context) : {};
    const earlier = parseConfig(task.config);
    planned = plan(time.timeColumn, earlier);
    const steps = [...(time.steps ?? []), ...planned.conversion.config];
    const config = afterConfig(earlier, steps);
    const { warnings, table, ...extent } = await (task.isWhole
      ? askWhole(config, task, context)
      : askSample(config, config.length - steps.length, task, context));
    const messages = [...(time.warning ? [time.warning] : []), ...planned.conversion.warnings, ...warnings];
    const problems = messages.map((message): Problem => ({ severity: "warning", message }));
    // A query with no results still has its columns.
    const columns = table.rows.length > 0 ? table.columns : planned.columns;
    return { problems, table: { ...table, columns }, timeColumn: time.name, ...extent };
  } catch (error) {
    return refusal(diagnosticsOf(error).map(({ severity, message }) => ({ severity, message })));
  }
}

/** The warnings and rejects of the config's own steps are left out, since the page shows those already. */
function askSample(config: unknown[], ownSteps: number, task: Task<"query">, context: TaskContext): Promise<Results> {
  return withConfig(config, context, async (compiled) => {
    const sample = new SampleRun(compiled, task, context);
    const collector = new Collector(sample);
    const { stats, isWhole, failure } = await sample.run(collector);
    const isOfQuery = ({ position = "" }) => Number.parseInt(position, 10) > ownSteps;
    const warnings = [...collector.warnings.values()].filter(isOfQuery).map(({ first }) => first[0].message);
    const rejected = stats.steps.filter(isOfQuery).reduce((sum, step) => sum + step.rejected, 0);
    const reason = collector.rejected.toRows().rows.find(({ step }) => step && isOfQuery(step))?.reason;
    if (rejected > 0) warnings.push(`The query rejected ${counted(rejected, "event")}${reason ? `: ${reason}` : "."}`);
    if (failure) warnings.unshift(failure);
    return { table: withoutRecords(collector.written.toRows()), records: stats.read, isWhole, warnings };
  });
}

async function askWhole(config: unknown[], { input }: Task<"query">, context: TaskContext): Promise<Results> {
  const list = new RowList(ROOM_FOR_EVENTS);
  const createEncoder: OutputFormat["createEncoder"] = () => ({
    async write(lines) {
      for (let start = 0, end = 0; start < lines.length; start = end + 1) {
        end = lines.indexOf(NEWLINE, start);
        list.add(() => shownLine(lines.toString("utf8", start, end)));
      }
    },
    async end() {},
  });
  const { counts, warnings, rejects } = await runWhole(
    config,
    input,
    { encoding: { ...ndjson, createEncoder } },
    context,
  );
  if (rejects.length > 0)
    warnings.push(`${counted(counts.rejected, "record was", "records were")} rejected, first at ${rejects[0]}`);
  return { table: list.toRows(), records: counts.read, isWhole: true, warnings };
}

function withoutRecords(table: Rows): Rows {
  return { ...table, rows: table.rows.map(({ event }) => ({ event })) };
}
