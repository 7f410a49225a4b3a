import { parseConfig } from "../../api/parse-config.ts";
import { wasReadWhole } from "../../dialects/whole-file-configs.ts";
import { millisOf } from "../../src/lib/duration.ts";
import { badOption, messageOf } from "../../src/lib/errors.ts";
import { jsonText } from "../../src/lib/values/json-text.ts";
import { fromPlain } from "../../src/lib/values/plain.ts";
import { limitsOf } from "../../src/run/options.ts";
import { PipelineRun } from "../../src/run/run.ts";
import { firstHalf } from "../../src/run/run-wide/halves.ts";
import { layoutOf } from "../layout.ts";
import type { JobSettings, Ledger } from "../ledger.ts";
import type { ListingScope } from "../listing.ts";
import { openRejectsFolder, rejectsSettingOf } from "../rejects-folder.ts";
import type { Address } from "../storage/storage.ts";
import type { JobOptions } from "../types.ts";
import type { LocalRunner } from "../work/runners/runner.ts";
import { keyChecksOf } from "./key-checks.ts";

export type WantedSettings = Omit<JobSettings, "epoch">;

/** Checks the config and options, and returns the job's settings. `runner` keeps the compiled pipeline. */
export async function settingsOf(options: JobOptions, output: Address, runner: LocalRunner): Promise<WantedSettings> {
  const rejects = rejectsSettingOf(options.rejects, output);
  const steps = typeof options.config === "string" ? parseConfig(options.config) : options.config;
  const pipeline = await runner.compile(steps);
  let config: string;
  try {
    config = jsonText(fromPlain(steps));
  } catch (error) {
    await pipeline.close();
    throw badOption(`a job stores its config, which must therefore be JSON: ${messageOf(error)}.`);
  }
  runner.keep(config, pipeline);
  // A run over no input checks the options, and the parts of the config that need a module loaded.
  const { limits, fileDate, context, redact } = options;
  const run = pipeline.run([], { limits, fileDate, context, redact });
  const { config: compiled, adaptPlan } = PipelineRun.internalsOf(run);
  // A total has a result even then, on which later steps might fail.
  adaptPlan(firstHalf);
  await run.toArray();
  const dedupe = options.dedupe !== false && compiled.dedupes;
  if (!dedupe && options.dedupeWindow !== undefined) throw badOption("a dedupe window needs dedupe, which is off.");
  const settle = millisOf(options.settle ?? (options.every === undefined ? 0 : "5m"));
  const { secretNames, outline } = compiled;
  return {
    config,
    output: output.location,
    rejects,
    dedupe,
    gzip: options.gzip ?? false,
    window: millisOf(options.dedupeWindow ?? 0),
    ...(wasReadWhole(steps) && settle > 0 ? { settle: 0, wholeFileSettle: settle } : { settle }),
    limits: options.limits && limitsOf(options.limits),
    maxRejects: options.maxRejects,
    redact: options.redact || undefined,
    runWide: outline.hasRunWideSteps || undefined,
    ...(await layoutOf(options, compiled)),
    keyChecks: secretNames.length > 0 ? await keyChecksOf(runner.settings.secrets, secretNames) : undefined,
  };
}

export function rejectsSettingsOf(settings: WantedSettings | undefined): string[] {
  return [...(settings?.earlierRejects ?? []), ...(settings?.rejects === undefined ? [] : [settings.rejects])];
}

/** Where a listing may meet the job's own files, also those that it wrote under other options. */
export async function ownPlacesOf(
  ledger: Ledger,
  output: Address,
  wanted: WantedSettings,
): Promise<Pick<ListingScope, "output" | "rejects" | "isPartitioned">> {
  const both = [await ledger.settings(), wanted];
  return {
    output: output.location,
    rejects: both.flatMap(rejectsSettingsOf).flatMap((setting) => openRejectsFolder(output, setting)?.location ?? []),
    isPartitioned: both.some((settings) => settings?.partitionBy !== undefined),
  };
}
