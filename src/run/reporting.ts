import type { CompiledConfig } from "../plan/compiled-config.ts";
import type { Observer } from "./observer.ts";
import type { RunOptions } from "./options.ts";
import { Redactor } from "./redact/redactor.ts";
import { Report } from "./report.ts";
import type { Totals } from "./totals.ts";

interface Reporting {
  /** Use these in place of those given: under `redact`, their `onReject` gets redacted rejects. */
  readonly options: RunOptions;
  readonly redactor: Redactor | undefined;
  readonly report: Report;
}

/** Sets up the counts, warnings and rejects of a run, or of a call of `runMessages`. */
export function startReporting(
  config: CompiledConfig,
  given: RunOptions,
  observer?: Observer,
  totals?: Totals,
): Reporting {
  const redactor = given.redact ? new Redactor(config.effects) : undefined;
  const options = redactor?.withHandlers(given) ?? given;
  return { options, redactor, report: new Report(config, options.onWarning, redactor, observer, totals) };
}
