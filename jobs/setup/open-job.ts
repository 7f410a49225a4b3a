import { parseConfig } from "../../api/parse-config.ts";
import { earlierForms } from "../../dialects/earlier-forms.ts";
import { EventmillError } from "../../src/lib/errors.ts";
import { fromPlain } from "../../src/lib/values/plain.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { layoutChangeOf } from "../layout.ts";
import type { JobSettings, Ledger } from "../ledger.ts";
import { randomTag } from "../names.ts";
import { needsFormat2 } from "../state-format.ts";
import type { Folder } from "../storage/folder.ts";
import { filesOfCopy } from "../work/copy.ts";
import { eventFilesOf } from "../work/files.ts";
import { foldersOf } from "../work/job.ts";
import { type ConfigAcceptance, withConfigOf } from "./accept-config.ts";
import { unmatchedSecret } from "./key-checks.ts";
import { refuseOthersOutputs } from "./ownership.ts";
import { clearJob, type JobPlaces } from "./redo.ts";
import { rejectsSettingsOf, type WantedSettings } from "./settings.ts";

/**
 * Starts a job, or goes on with it if it is the same job, or differs only in what `acceptance` allows. `isListed` says
 * whether an input could be read again.
 */
export async function openJob(
  places: JobPlaces,
  wanted: WantedSettings,
  redo: { isListed(id: string): boolean } | undefined,
  acceptance?: ConfigAcceptance,
): Promise<JobSettings> {
  const { ledger, folder } = places;
  for (;;) {
    let stored = await ledger.settings();
    const change =
      stored && (await changeOf(acceptance ? withConfigOf(wanted, stored) : stored, wanted, ledger, folder));
    if (stored && change && !redo && (await hasWork(ledger))) {
      const isAcceptable = !(await changeOf(withConfigOf(wanted, stored), wanted, ledger, folder));
      const accept = isAcceptable
        ? " To use it from now on, and keep the outputs and keys, add --accept-config (acceptConfig: true)."
        : "";
      const message = `${change}.${accept} To delete this job's outputs and read every input again, add --redo (redo: true). Or start another job, with an output folder and a state of its own.`;
      throw new EventmillError("config_changed", message);
    }
    const isNewFolder = stored !== undefined && !(await isSameFolder(stored, wanted, ledger, folder));
    for (const each of foldersOf({ ...places, settings: wanted })) {
      await refuseOthersOutputs(ledger, each, isNewFolder, wanted.partitionBy !== undefined);
    }
    if (stored && (redo || change)) {
      stored = await clearJob(places, stored, redo?.isListed);
      if (!stored) continue;
    }
    const kept = stored?.clearing ? undefined : stored;
    const settings = { epoch: kept?.epoch ?? randomTag(), ...wanted, ...carriedOver(kept, wanted) };
    const isCorrected = acceptance && kept && !isSameConfig(kept.config, wanted.config) && (await hasWork(ledger));
    const keyChange = isCorrected && wanted.dedupe ? await acceptance.keyChange(kept.config, wanted.config) : undefined;
    if (keyChange) settings.hasOtherKeys = true;
    if (JSON.stringify(stored) === JSON.stringify(settings)) return settings;
    if (!(await ledger.swapSettings(stored, settings))) continue;
    if (keyChange) acceptance?.warnOfKeys(keyChange);
    return settings;
  }
}

/** What a job keeps until it is redone, whatever the options of a later run. */
function carriedOver(stored: JobSettings | undefined, wanted: WantedSettings): Partial<JobSettings> {
  const earlierRejects = rejectsSettingsOf(stored).filter((setting) => setting !== wanted.rejects);
  return {
    stateFormat: needsFormat2(wanted) ? 2 : stored?.stateFormat,
    hasOtherKeys: stored?.hasOtherKeys,
    table: stored?.table,
    earlierRejects: earlierRejects.length > 0 ? earlierRejects : undefined,
  };
}

/** Layout, comments and the order of parameters are no change. Nor is a newer conversion of the same vendor's spec. */
export function isSameConfig(stored: string, wanted: string): boolean {
  const canonical = (steps: readonly unknown[]) => textOf(fromPlain(steps));
  const steps = parseConfig(wanted);
  return [steps, ...earlierForms(steps)].map(canonical).includes(canonical(parseConfig(stored)));
}

async function changeOf(stored: JobSettings, wanted: WantedSettings, ledger: Ledger, folder: Folder) {
  if (stored.clearing) return "a redo of this job was interrupted";
  if (!isSameConfig(stored.config, wanted.config)) return "the config has changed since this job began";
  const secret = unmatchedSecret(stored.keyChecks, wanted.keyChecks);
  if (secret !== undefined) return `this job began with another key for the secret ${JSON.stringify(secret)}`;
  if (stored.dedupe !== wanted.dedupe) return `this job began with dedupe ${stored.dedupe ? "on" : "off"}`;
  if (stored.gzip !== wanted.gzip) return `this job began ${stored.gzip ? "with" : "without"} gzip`;
  if (JSON.stringify(stored.schema) !== JSON.stringify(wanted.schema))
    return "the declared schema has changed since this job began";
  const layoutChange = layoutChangeOf(stored, wanted);
  if (layoutChange) return layoutChange;
  if (await isSameFolder(stored, wanted, ledger, folder)) return undefined;
  return `this job writes to another output folder (${stored.output})`;
}

async function isSameFolder(stored: JobSettings, wanted: WantedSettings, ledger: Ledger, folder: Folder) {
  if (stored.output === wanted.output) return true;
  // If the new folder holds the job's files, it is the old folder, moved.
  for await (const record of ledger.records()) {
    const { state, copy } = record;
    const [file] = eventFilesOf(record, stored);
    if (state === "done" && file && (await folder.has(record.output ?? file))) return true;
    if (state === "staged" && copy && (await folder.has(filesOfCopy(copy, false)[0]))) return true;
  }
  return false;
}

/** False if every input has failed. Such a job has nothing to lose, so its config, the likely cause, may change. */
async function hasWork(ledger: Ledger): Promise<boolean> {
  for await (const { state } of ledger.records()) if (state !== "failed") return true;
  return false;
}
