import { HELD_BACK, hasHeldBack } from "../jobs/storage/versions.ts";
import type { InputStatus } from "../jobs/types.ts";
import { counted } from "../src/lib/count-text.ts";
import { formatReport, type Warning } from "../src/lib/errors.ts";
import { summarize } from "./run/summary.ts";
import { report, reportWarning } from "./terminal.ts";

export function reportJobWarning(warning: Warning): void {
  const { source, line, step, position, code, message } = warning;
  if (step !== "ingest") reportWarning(formatReport(warning), { code, source, line, step, position });
  else reportWarning(source ? `${source}: ${message}` : message, { code, source });
}

function filesOf({ output, outputs = output ? [output] : [] }: InputStatus): string {
  return outputs.length > 1
    ? `${outputs[0]} and ${counted(outputs.length - 1, "more partition")}`
    : (outputs[0] ?? "no file");
}

/** One line for an input that is done or has failed. */
export function reportInput(input: InputStatus): void {
  const { name, rejects, stats, error } = input;
  const notes = `${rejects ? ` (in ${rejects})` : ""}${hasHeldBack(input) ? `; ${HELD_BACK}` : ""}`;
  if (error)
    report(`failed: ${name}: ${error.message}`, { level: "error", event: "input_failed", code: error.code, input });
  else if (stats) report(`${name} -> ${filesOf(input)}  ${summarize(stats)}${notes}`, { event: "input_done", input });
}
