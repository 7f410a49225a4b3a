// The option `acceptConfig`: a job goes on under a corrected config, with the outputs and keys that it has.

import type { JobSettings } from "../ledger.ts";
import type { JobOptions } from "../types.ts";
import type { Reporter } from "../work/job.ts";
import type { LocalRunner } from "../work/runners/runner.ts";
import { rekeyedSecret } from "./key-checks.ts";

export interface ConfigAcceptance {
  /** Why the keys may differ between two configs, if they may. */
  keyChange(before: string, after: string): Promise<string | undefined>;
  warnOfKeys(change: string): void;
}

export function acceptanceOf(
  options: JobOptions,
  runner: LocalRunner,
  reporter: Reporter,
): ConfigAcceptance | undefined {
  if (!options.acceptConfig) return undefined;
  return {
    keyChange: async (before, after) => (await import("./key-change.ts")).keyChangeOf(before, after, runner),
    warnOfKeys(change) {
      const message = `the new config may give other dedupe keys: ${change}. An event that was published is then written again if it is read again, as all of a log is when it grows.`;
      reporter.warn("keys_changed", message);
    },
  };
}

/** The stored settings, with all that accepting a config may change. It may name other secrets, but not change a key. */
export function withConfigOf(wanted: Omit<JobSettings, "epoch">, stored: JobSettings): JobSettings {
  const keyChecks =
    rekeyedSecret(stored.keyChecks, wanted.keyChecks) === undefined ? wanted.keyChecks : stored.keyChecks;
  return { ...stored, config: wanted.config, runWide: wanted.runWide, schema: wanted.schema, keyChecks };
}
