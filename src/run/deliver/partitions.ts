// Writes a run into a new folder of partitions, for `writeTo` and the command.
import { badOption } from "../../lib/errors.ts";
import { findFormat } from "../../output/formats/index.ts";
import { GZIP } from "../../output/gzip.ts";
import { endingOf } from "../../output/name-ending.ts";
import { OutputWriter } from "../../output/output-writer.ts";
import { NewFolder } from "../../output/partitions/new-folder.ts";
import { oneAtATime } from "../../output/partitions/one-at-a-time.ts";
import { type Partitioning, partitioningOf } from "../../output/partitions/partitioning.ts";
import { PartitionRouter, schemaInFiles } from "../../output/partitions/router.ts";
import type { FolderOptions } from "../../output/stream-writer.ts";
import { type FormatHost, openFormatOf, requireLayout } from "./open-format.ts";
import { OUTPUT } from "./schema-screen.ts";

const FILE_STEM = "events";

/** The folder is published before the run's keys are committed, as a stream is ended before. */
export async function writeToFolder(
  host: FormatHost,
  path: unknown,
  options: FolderOptions,
  write: (writer: OutputWriter) => Promise<void>,
): Promise<void> {
  if (typeof path !== "string") throw badOption("with partitionBy, writeTo takes the path of a folder.");
  const folder = new NewFolder(path);
  try {
    await write(await partitionWriter(host, folder, withEndingOf(path, options), () => folder.publish()));
  } finally {
    folder.discard();
  }
}

/** Where the options are silent, the folder's ending gives the format and gzip, as it does for the command. */
function withEndingOf(path: string, options: FolderOptions): FolderOptions {
  const { isGzip, format } = endingOf(path);
  return { ...options, format: options.format ?? format?.name, gzip: options.gzip ?? isGzip };
}

/** The writer for a run that has not started. `onComplete` is the last thing that its `end` does. */
export async function partitionWriter(
  host: FormatHost,
  folder: NewFolder,
  options: FolderOptions,
  onComplete?: () => void,
): Promise<OutputWriter> {
  const { config, report } = host;
  const { gzip = false } = options;
  const info = findFormat(options.format ?? "ndjson");
  const partitioning = partitioningOf(options) as Partitioning;
  requireLayout(config, info, options);
  const isDeclared = options.schema !== undefined;
  const format = await openFormatOf(host, options, (schema) => schemaInFiles(schema, info, partitioning.columns));
  const router = await PartitionRouter.open({ ...partitioning, format: info, isDeclared });
  const fileName = `${FILE_STEM}${info.extension}${gzip ? GZIP.extension : ""}`;
  return new OutputWriter({
    router,
    format: info.hasSchema && !isDeclared ? format : oneAtATime(format),
    gzip,
    sinksKeepChunks: false,
    open: (subfolder) => folder.create(subfolder, fileName),
    async onEnd() {
      router.report((code, message) => report.warn(OUTPUT, code, message, undefined));
      await report.flush();
      onComplete?.();
    },
  });
}
