import { Command } from "commander";
import { addStats } from "../../jobs/ledger.ts";
import { type JobInputStatus, statusOfQueue, statusOfState } from "../../jobs/status.ts";
import { HELD_BACK } from "../../jobs/storage/versions.ts";
import { counted, grouped } from "../../src/lib/count-text.ts";
import { noCounts } from "../../src/run/totals.ts";
import { UsageError } from "../exit.ts";
import { queueOption } from "../job-options.ts";
import { summarize } from "../run/summary.ts";
import { print, terminalSafe } from "../terminal.ts";

interface StatusFlags {
  state?: string;
  queue?: string;
  json?: boolean;
}

const STATES = ["done", "staged", "waiting", "failed"] as const;

export function command(): Command {
  return new Command("status")
    .summary("show how far an ingest job has come")
    .description("Show each input of an ingest job: its state, its counts and its error.")
    .usage("(--state <folder> | --queue <url>) [--json]")
    .option("--state <folder>", "the job's state folder")
    .addOption(queueOption("show every job in this Redis"))
    .option("--json", "print one JSON object, with a list of inputs")
    .action(execute);
}

async function execute({ state, queue, json }: StatusFlags): Promise<void> {
  if ((state === undefined) === (queue === undefined))
    throw new UsageError("give either --state FOLDER or --queue URL.");
  const inputs = await (state === undefined ? statusOfQueue(`${queue}`) : statusOfState(state));
  if (json) return print(JSON.stringify({ inputs }));
  if (inputs.length === 0) return print("No inputs yet.");
  for (const job of new Set(inputs.map(({ job }) => job))) {
    if (queue !== undefined) print(`${job}:`);
    printJob(inputs.filter((input) => input.job === job));
  }
}

function printJob(inputs: JobInputStatus[]): void {
  const width = inputs.reduce((widest, { name }) => Math.max(widest, Math.min(60, name.length)), 0);
  const total = noCounts();
  for (const { name, state, stats, error, heldBack, replayed, drift = [] } of inputs) {
    if (state === "done") addStats(total, stats);
    // Its replay has counted them again.
    if (replayed && stats) addStats(total, { ...noCounts(), read: -stats.rejected, rejected: -stats.rejected });
    const details = error?.message.replaceAll("\n", "\n    ") ?? (state === "done" && stats ? summarize(stats) : "");
    print(
      terminalSafe(
        `${state.padEnd(7)}  ${name.padEnd(width)}  ${details}${heldBack ? `; ${HELD_BACK}` : ""}${replayed ? " (replayed)" : ""}`,
      ).trimEnd(),
    );
    for (const change of drift) print(terminalSafe(`    drift: ${change}`));
  }
  const states = STATES.map((state) => [inputs.filter((input) => input.state === state).length, state] as const);
  const present = states.filter(([count]) => count > 0).map(([count, state]) => `${grouped(count)} ${state}`);
  print(`${counted(inputs.length, "input")}: ${present.join(", ")}. ${summarize(total)}`);
}
