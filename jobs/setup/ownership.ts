// Checks against two mistakes that would make finished inputs look new, so that all their events are written again.

import { EventmillError } from "../../src/lib/errors.ts";
import type { InputRecord, Ledger } from "../ledger.ts";
import { fileId, type Listing } from "../listing.ts";
import { isInPartition, isOutputName, REJECTS } from "../names.ts";
import type { Folder } from "../storage/folder.ts";
import { isLocal } from "../storage/storage.ts";

/**
 * Refuses a folder with outputs that this job cannot have written. `isNewFolder` says that the job has so far written
 * to another folder.
 */
export async function refuseOthersOutputs(
  ledger: Ledger,
  folder: Folder,
  isNewFolder: boolean,
  isPartitioned: boolean,
): Promise<void> {
  const isOurs = async () => !isNewFolder && (await hasPublished(ledger));
  if (await isOurs()) return;
  const found =
    (await firstOutput(folder, "")) ??
    (await firstOutput(folder, `${REJECTS}/`)) ??
    (isPartitioned ? await firstInPartitions(folder) : undefined);
  // A worker may have published the first output meanwhile.
  if (found === undefined || (await isOurs())) return;
  const message = `${folder.location} holds a job's outputs, such as ${found}, and this job's state has no record of them, so their events would be written again. To go on with that job, give its --state or --queue. To start another, give an empty output folder, or move those outputs and ${REJECTS} away.`;
  throw new EventmillError("output_in_use", message);
}

/** Files are known by their path from the state folder, so they all look new when that folder has moved without them. */
export async function refuseMovedState(ledger: Ledger, state: string, listing: Listing): Promise<void> {
  const name = (await knownFromLastFolder(ledger, state, listing)) ?? (await knownByLocation(ledger, state, listing));
  if (name === undefined) return;
  const message = `the state folder has moved to ${state} without its inputs, so ${name} and others that are finished would be written again. Move it back, or move the inputs, outputs and state together.`;
  throw new EventmillError("state_moved", message);
}

/** The path to store as the state folder's. A listing without local files cannot show that a move was sound. */
export async function stateFolderToStore(ledger: Ledger, state: string, listing: Listing): Promise<string> {
  const [file] = localFilesOf(listing);
  return file ? state : ((await ledger.settings())?.stateFolder ?? state);
}

/** The name of a file that looks new, but was published under its path from where the state folder last was. */
async function knownFromLastFolder(ledger: Ledger, state: string, listing: Listing): Promise<string | undefined> {
  const last = (await ledger.settings())?.stateFolder;
  if (last === undefined || last === state) return undefined;
  for (const { id, name, path } of localFilesOf(listing)) {
    const [now, before] = await ledger.read([id, fileId(path, last)]);
    if (!now && before && isPublished(before)) return name;
  }
}

/** The same, by where each file was when it was read. The first release stored no path of the state folder. */
async function knownByLocation(ledger: Ledger, state: string, { inputs }: Listing): Promise<string | undefined> {
  if (inputs.length === 0 || !(await hasPublished(ledger))) return;
  for (const { id } of inputs) if ((await ledger.read([id]))[0]) return;
  const ids = new Set(Array.from(inputs, ({ id }) => id));
  for await (const { name, location, state: stage } of ledger.records()) {
    if (stage !== "done" || !location || !isLocal(location)) continue;
    if (ids.has(fileId(location, state))) return name;
  }
}

function* localFilesOf({ inputs }: Listing): Generator<{ id: string; name: string; path: string }> {
  for (const { id, name, input } of inputs) {
    if ("location" in input && isLocal(input.location)) yield { id, name, path: input.location };
  }
}

function isPublished({ state, part }: InputRecord): boolean {
  return state === "done" || state === "staged" || part > 1;
}

async function hasPublished(ledger: Ledger): Promise<boolean> {
  for await (const record of ledger.records()) if (isPublished(record)) return true;
  return false;
}

async function firstInPartitions(folder: Folder): Promise<string | undefined> {
  for await (const path of folder.listPartitioned()) if (isInPartition(path)) return path;
}

async function firstOutput(folder: Folder, subfolder: string): Promise<string | undefined> {
  for await (const name of folder.list(subfolder)) if (isOutputName(name)) return subfolder + name;
}
