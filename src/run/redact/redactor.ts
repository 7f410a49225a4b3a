// The `redact` option. It does not look for values in a message: it drops the message, whoever wrote it, and makes
// another from the code, the config and fixed words. So no step can leak a value by forgetting something.

import { getSystemErrorMap } from "node:util";
import {
  ConfigError,
  EventmillError,
  messageOf,
  RecordError,
  type Reject,
  SourceError,
  type Warning,
} from "../../lib/errors.ts";
import { quoteColumn } from "../../lib/values/path.ts";
import { allEffects, type StepEffects } from "../../step/effects.ts";
import type { RunOptions } from "../options.ts";
import { meaningOf } from "./meanings.ts";

/** Users' steps choose their own codes, and may put a message or a value in a code's place. */
export const CODE = /^[A-Za-z][A-Za-z\d_-]{0,63}$/;

/** Stands between one run and its user. */
export class Redactor {
  private readonly steps: readonly StepEffects[];
  /** What the user's own handlers threw. */
  private readonly handlerErrors = new Set<unknown>();

  constructor(effects: readonly StepEffects[]) {
    this.steps = [...allEffects(effects)];
  }

  report<Report extends Warning | Reject>(report: Report): Report {
    const code = safeCode(report.code, "raw" in report ? "step_failed" : "step_warning");
    return { ...report, code, message: sentence(code, this.columnsIn(report)) };
  }

  /** The options, with an `onReject` that gets redacted rejects. */
  withHandlers(options: RunOptions): RunOptions {
    const { onReject, onWarning } = options;
    return {
      ...options,
      onReject: onReject && ((reject) => this.callHandler(onReject, this.report(reject))),
      onWarning: onWarning && ((warning) => this.callHandler(onWarning, warning)),
    };
  }

  async *withErrors<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
    try {
      yield* items;
    } catch (error) {
      throw this.failure(error);
    }
  }

  /** What the user is to see of why a run failed. */
  failure(error: unknown): unknown {
    return this.handlerErrors.has(error) ? error : this.error(error);
  }

  /** A new error, since the old one's stack and cause repeat its message. */
  error(error: unknown): Error {
    if (error instanceof ConfigError) {
      // Of all that a config's problems can quote, only a lookup table is data.
      const diagnostics = error.diagnostics.map((each) =>
        each.code === "bad_table" ? { ...each, message: sentence(each.code) } : each,
      );
      return new ConfigError(diagnostics);
    }
    if (error instanceof RecordError) {
      // A logger prints an error's enumerable properties, and this one holds the record.
      return Object.defineProperty(new RecordError(this.report(error.reject)), "reject", { enumerable: false });
    }
    const code = safeCode((error as { code?: unknown } | undefined)?.code, "run_failed");
    const message = sentence(code, systemReason(error));
    if (error instanceof SourceError) return new SourceError(code, error.source, message);
    const labels = this.steps.map(({ position, name }) => `step ${position} (${name}): `);
    return new EventmillError(code, (labels.find((label) => messageOf(error).startsWith(label)) ?? "") + message);
  }

  /** Those of the step's columns, as the config spells them, that the message speaks of. */
  private columnsIn({ position, message }: Warning | Reject): string | undefined {
    const declared = this.steps
      .filter((step) => step.position === position)
      .flatMap(({ reads, writes, removes, keepsOnly = [] }) => [...reads, ...writes, ...removes, ...keepsOnly]);
    const named = [...new Set(declared.map(quoteColumn))].filter((quoted) => String(message).includes(quoted));
    return named.length === 0 ? undefined : `column${named.length > 1 ? "s" : ""} ${named.join(", ")}`;
  }

  private callHandler<Report>(handler: (report: Report) => unknown, report: Report): unknown {
    const note = (error: unknown): never => {
      this.handlerErrors.add(error);
      throw error;
    };
    try {
      const handling = handler(report) as PromiseLike<unknown> | undefined;
      return typeof handling?.then === "function" ? handling.then(undefined, note) : handling;
    } catch (error) {
      return note(error);
    }
  }
}

function safeCode(code: unknown, otherwise: string): string {
  return typeof code === "string" && CODE.test(code) ? code : otherwise;
}

function sentence(code: string, detail?: string): string {
  return `${meaningOf(code)} (${detail ? `${detail}; ` : ""}${code}, redacted)`;
}

/** The system's own words for the error number of an error or its cause: "permission denied". */
function systemReason(error: unknown): string | undefined {
  const { errno, cause } = (error ?? {}) as { errno?: number; cause?: { errno?: number } };
  return getSystemErrorMap().get(errno ?? cause?.errno ?? 0)?.[1];
}
