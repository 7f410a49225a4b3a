import { literal, visible } from "../../authoring/print-literal.ts";
import type { EventTrace, RecordTrace, StepTrace } from "../../authoring/trace/types.ts";
import { counted } from "../../src/lib/count-text.ts";
import type { Value } from "../../src/lib/values/value.ts";

const VALUE_LENGTH = 100;
const LINE_LENGTH = 400;
const SHOWN_CHILDREN = 5;

export function formatRecord(record: RecordTrace, isFull: boolean): string {
  const { source, line, raw } = record;
  const text = typeof raw === "string" ? raw : Buffer.from(raw).toString();
  const printer = new Printer(source, isFull);
  return [`${visible(source ?? "input")}:${line}  ${printer.line(text)}`, ...indented(printer.event(record))].join(
    "\n",
  );
}

class Printer {
  constructor(
    private readonly source: string | undefined,
    private readonly isFull: boolean,
  ) {}

  line(text: string): string {
    return this.clipped(visible(text), LINE_LENGTH);
  }

  event(trace: EventTrace): string[] {
    const { steps, outcome } = trace;
    const isStopper = (step: StepTrace): boolean =>
      step === steps.at(-1) && !["emitted", "duplicate"].includes(outcome);
    return [...steps.flatMap((step) => this.step(step, isStopper(step))), ...this.outcome(trace)];
  }

  private step(step: StepTrace, isStopper: boolean): string[] {
    const { added, changed, removed, rewrote, branch, missing } = step;
    const details = [
      ...(rewrote ? [`~ ${this.line(rewrote.to)}`] : []),
      ...Object.entries(removed).map(([name]) => `- ${columnName(name)}`),
      ...Object.entries(changed).map(([name, { from, to }]) => `~ ${this.column(name, from)} -> ${this.value(to)}`),
      ...Object.entries(added).map(([name, value]) => `+ ${this.column(name, value)}`),
      ...step.warnings.map(({ code, message }) => `! ${visible(message)} (${code})`),
    ];
    // The outcome's own line names the step that stopped the event.
    if (isStopper && details.length === 0) return [];
    const lacks = missing.length > 0 ? ` (no column ${missing.map(columnName).join(", ")})` : "";
    const remark = branch ? `: ${branch}${this.evidence(step)}` : details.length > 0 ? "" : `: no change${lacks}`;
    const depth = "  ".repeat(step.position.match(/then|otherwise/g)?.length ?? 0);
    return [`${nameOf(step)}${remark}`, ...indented(details)].map((line) => `${depth}${line}`);
  }

  private outcome({ steps, outcome, aggregated, output, duplicateOf, reject, children = [] }: EventTrace): string[] {
    const last = steps.at(-1) as StepTrace;
    switch (outcome) {
      case "emitted":
        return [`=> written: ${this.line(typeof output === "string" ? output : literal(output as Value))}`];
      case "filtered":
        return [`=> ${aggregated ? "aggregated" : "filtered"} by ${nameOf(last)}${this.evidence(last)}`];
      case "rejected":
        return [`=> rejected by ${nameOf(last)}: ${visible(reject?.message ?? "")} (${reject?.code})`];
      case "duplicate": {
        if (!duplicateOf) return ["=> a duplicate of an earlier event"];
        const { source, line } = duplicateOf;
        return [`=> a duplicate of ${source === this.source ? "line " : `${visible(`${source}`)}:`}${line}`];
      }
      default: {
        const shown = this.isFull ? children : children.slice(0, SHOWN_CHILDREN);
        return [
          `=> exploded by ${nameOf(last)} into ${counted(children.length, "event")}`,
          ...shown.flatMap((child, index) => [`event ${index + 1}`, ...indented(this.event(child))]),
          ...(shown.length < children.length ? [`and ${children.length - shown.length} more; --full shows them`] : []),
        ];
      }
    }
  }

  /** The values on which a step decided. */
  private evidence({ read, missing }: StepTrace): string {
    const facts = [
      ...Object.entries(read).map(([name, value]) => `${columnName(name)} is ${this.value(value)}`),
      ...missing.map((name) => `${columnName(name)} is missing`),
    ];
    return facts.length > 0 ? `, as ${facts.join(" and ")}` : "";
  }

  private column(name: string, value: unknown): string {
    return `${columnName(name)}: ${this.value(value)}`;
  }

  private value(value: unknown): string {
    return this.clipped(literal(value as Value), VALUE_LENGTH);
  }

  private clipped(text: string, length: number): string {
    return this.isFull || text.length <= length ? text : `${text.slice(0, length).toWellFormed()}…`;
  }
}

function nameOf({ position, step }: StepTrace): string {
  return position ? `step ${position} (${step})` : step;
}

function columnName(name: string): string {
  if (/^\[".*, .*\]$/s.test(name)) return visible(name);
  return /^[\p{L}\p{N}_.$@-]+$/u.test(name) ? name : literal(name);
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
