import { SourceError } from "../../lib/errors.ts";
import { ChunkReader } from "../../sources/chunk-reader.ts";
import type { Part, Reading } from "../../sources/source.ts";
import { type BinaryFormat, finalFormat, missingStep, sniffFormat, UNDECIDED } from "../sniff.ts";
import { refuseTar } from "../tar.ts";
import { type Codec, readMembers } from "./members.ts";

/** The most levels of nested archives. An archive can be made to contain itself. */
const DEEPEST_ARCHIVE = 4;

const CODECS: Partial<Record<BinaryFormat, () => Promise<Codec>>> = {
  gzip: async () => (await import("./gzip.ts")).gzip,
  bzip2: async () => (await import("./bzip2.ts")).bzip2,
  zstd: async () => (await import("./zstd.ts")).zstd,
};

/**
 * Detects the compression from the first bytes, and undoes it. Each entry of a zip archive becomes a part of its own.
 */
export async function* decompressPart(part: Part, reading: Reading, depth = 0): AsyncGenerator<Part> {
  const input = new ChunkReader(part.chunks);
  try {
    const format = part.fromText ? undefined : await formatOf(input);
    // Only the zip directory can confirm that it is an Excel workbook.
    if (format === "zip" || format === "xlsx") {
      if (depth >= DEEPEST_ARCHIVE) {
        throw new SourceError("source_unsupported", part.name, `zip archives are nested more than ${depth} deep.`);
      }
      const { zipEntries } = await import("./zip.ts");
      for await (const entry of zipEntries(part, input, reading)) yield* decompressPart(entry, reading, depth + 1);
      return;
    }
    const codec = format && (await CODECS[format]?.());
    yield codec ? decompressed(part, readMembers(codec, input, part, reading)) : { ...part, chunks: input };
  } finally {
    await input.return();
  }
}

/** Decompresses a part that has to be in the one format which `step` reads. */
export async function* decompressAs(codec: Codec, step: string, part: Part, reading: Reading): AsyncGenerator<Part> {
  const input = new ChunkReader(part.chunks);
  try {
    const format = await formatOf(input);
    if (input.held.length === 0) reading.warn("empty_source", `the input is empty: it holds no ${codec.name} data.`);
    else if (format !== undefined && format !== codec.name) throw missingStep(format, part.name, step);
    else if (!codec.startsMember(input.held)) {
      await refuseTar(input, part.name);
      throw notCompressed(codec, step, part);
    }
    yield decompressed(part, readMembers(codec, input, part, reading));
  } finally {
    await input.return();
  }
}

export async function formatOf(input: ChunkReader): Promise<BinaryFormat | undefined> {
  return finalFormat(await input.peek((head) => sniffFormat(head) === UNDECIDED));
}

function decompressed({ name, unfinished }: Part, chunks: AsyncIterable<Buffer>): Part {
  return { name, chunks, unfinished, fromText: false };
}

function notCompressed(codec: Codec, step: string, part: Part): SourceError {
  const remedy = `Remove the step ["${step}"], or use ["decompress"], which also takes plain data.`;
  const asText = part.fromText ? " It was given as text; compressed data must be given as bytes." : "";
  return new SourceError(
    "not_compressed",
    part.name,
    `the data is not compressed with ${codec.name}. ${remedy}${asText}`,
  );
}
