import { createHash, type Hash } from "node:crypto";
import { posix } from "node:path";
import { EventmillError } from "../../../src/lib/errors.ts";
import type { ByteSink } from "../../../src/output/byte-sink.ts";
import { GZIP, gunzipped } from "../../../src/output/gzip.ts";
import type { OutputFormat } from "../../../src/output/output-format.ts";
import { type OutputSettings, OutputWriter } from "../../../src/output/output-writer.ts";
import type { Router } from "../../../src/output/router.ts";
import { wholeLines } from "../../../src/output/whole-lines.ts";
import type { InputRecord } from "../../ledger.ts";
import { tempName } from "../../names.ts";
import { withRewrites } from "../../storage/write-again.ts";
import { confirmStaged, type Job } from "../job.ts";

/** Gives JSON lines, cut anywhere. Every call must give the same. */
export type ReadLines = () => AsyncIterable<Buffer>;

/** How lines become files. It serves for one pass over them. */
export interface Encoding {
  format: OutputFormat;
  gzip: boolean;
  router?: Router;
}

/**
 * Encodes staged JSON lines into the output folder, as `fileName` in each subfolder that the router names. If a name is
 * taken, the file there must have the same content. The lines are then encoded again, to compare.
 */
export async function publishLines(
  job: Job,
  record: InputRecord,
  fileName: string,
  openEncoding: () => Encoding | Promise<Encoding>,
  read: ReadLines,
): Promise<void> {
  const encoding = await openEncoding();
  const replace = !job.settings.dedupe;
  const { mediaType } = encoding.gzip ? GZIP : encoding.format;
  const confirm = () => confirmStaged(job, record);
  /** The files that were there already, each with a hash for the content that it should have. */
  const taken = new Map<string, Hash>();

  function openFile(subfolder: string): ByteSink {
    job.signal?.throwIfAborted();
    const name = posix.join(subfolder, fileName);
    const file = job.folder.create(name, { temp: tempName(record), replace, mediaType, confirm });
    return {
      write: (chunk) => file.write(chunk),
      async end() {
        if (!(await file.finish())) taken.set(name, createHash("sha1"));
      },
      abort: () => file.abort(),
    };
  }

  function openHash(subfolder: string): ByteSink {
    const hash = taken.get(posix.join(subfolder, fileName));
    return { write: async (chunk) => void hash?.update(chunk), end: async () => {} };
  }

  await withRewrites(async (isRetry) =>
    encode(read(), { ...(isRetry ? await openEncoding() : encoding), open: openFile }),
  );
  if (taken.size === 0) return;
  // Such a file is nearly always ours, from a try that died before it was recorded as done. The content is compared
  // uncompressed, since another version of zlib may give other bytes.
  await encode(read(), { ...(await openEncoding()), gzip: false, open: openHash });
  for (const [name, expected] of taken) {
    const stored = job.folder.read(name);
    const found = createHash("sha1");
    for await (const chunk of encoding.gzip ? gunzipped(stored) : stored) found.update(chunk);
    if (!found.digest().equals(expected.digest())) throw conflict(name, replace, encoding.format);
  }
}

async function encode(chunks: AsyncIterable<Buffer>, settings: OutputSettings): Promise<void> {
  const writer = new OutputWriter(settings);
  try {
    for await (const lines of wholeLines(chunks)) await writer.write(lines);
    await writer.end();
  } catch (error) {
    await writer.abort();
    throw error;
  }
}

function conflict(name: string, wasReplacing: boolean, { isCompressed }: OutputFormat): EventmillError {
  if (wasReplacing) return new EventmillError("output_changed", `${name} changed while it was being replaced.`);
  const upgraded = isCompressed
    ? " Or eventmill was upgraded while this input was half published: then delete it."
    : "";
  const message = `${name} is already in the output folder, with other content. Another job wrote it: move it away, and give each job a folder of its own.${upgraded}`;
  return new EventmillError("output_exists", message);
}
