// The names of the files that an input is published as.
import { posix } from "node:path";
import { ndjson } from "../../src/output/formats/ndjson.ts";
import { formatOf } from "../layout.ts";
import type { InputRecord, JobSettings } from "../ledger.ts";
import { type FileEncoding, outputName, REJECTS } from "../names.ts";

export const REJECTS_ENCODING = { format: ndjson, gzip: false };

/** The name of its file of events, in each partition. */
export function eventsNameOf(record: InputRecord, settings: JobSettings): string {
  return nameOf(record, settings, { format: formatOf(settings), gzip: settings.gzip });
}

/** Its files of events, by their paths from the output folder. */
export function eventFilesOf(record: InputRecord, settings: JobSettings): string[] {
  const name = eventsNameOf(record, settings);
  return (record.partitions ?? [""]).map((folder) => posix.join(folder, name));
}

/** Where its rejects go under these settings, as `locateRejects` takes it. */
export function rejectsFileOf(record: InputRecord, settings: JobSettings): string {
  return `${settings.rejects ?? REJECTS}/${nameOf(record, settings, REJECTS_ENCODING)}`;
}

function nameOf({ name, namedAfter = name, id, part }: InputRecord, { dedupe }: JobSettings, encoding: FileEncoding) {
  return outputName(namedAfter, id, dedupe ? part : 1, encoding);
}
