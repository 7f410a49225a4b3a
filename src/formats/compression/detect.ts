import { SourceError } from "../../lib/errors.ts";
import { ChunkReader } from "../../sources/chunk-reader.ts";
import type { AfterUnpacking, Part, Reading } from "../../sources/source.ts";
import { type BinaryFormat, finalFormat, missingStep, sniffFormat, UNDECIDED } from "../sniff.ts";
import { refuseTar, startsTar } from "../tar.ts";
import { type Codec, couldBeSkippable, readMembers } from "./members.ts";

/** The most archives, and the most layers of compression, around any data. Either can be made to contain itself. */
const DEEPEST = 4;
const LARGEST_PEEK = 1 << 20;

const CODECS: Partial<Record<BinaryFormat, () => Promise<Codec>>> = {
  gzip: async () => (await import("./gzip.ts")).gzip,
  bzip2: async () => (await import("./bzip2.ts")).bzip2,
  zstd: async () => (await import("./zstd.ts")).zstd,
  lz4: async () => (await import("./lz4.ts")).lz4,
};

const ARCHIVES = {
  zip: async () => (await import("./zip.ts")).zipEntries,
  tar: async () => (await import("./tar-entries.ts")).tarEntries,
};

const isArchive = (layer: string): layer is keyof typeof ARCHIVES => layer in ARCHIVES;

/**
 * Detects compression and archives from the first bytes, and undoes them layer by layer. Each entry of an archive
 * becomes a part of its own. What lies within compression is left for an unpack step that follows. An Office document
 * stays whole, except for steps that take any line, which can read its XML.
 */
export function decompressPart(part: Part, reading: Reading, next: AfterUnpacking = "format"): AsyncGenerator<Part> {
  return unwrap(part, reading, next, []);
}

async function* unwrap(part: Part, reading: Reading, next: AfterUnpacking, layers: string[]): AsyncGenerator<Part> {
  const input = new ChunkReader(part.chunks);
  const innermost = (chunks: AsyncIterable<Buffer>): Part => ({ ...part, chunks, ...(layers[0] && { layers }) });
  try {
    let layer: BinaryFormat | undefined;
    try {
      layer = part.fromText || part.holds ? undefined : await layerOf(input);
    } catch (error) {
      if (layers.length === 0 && input.held.length === 0) throw error;
      // Damage within the first bytes is still that of a source which has begun.
      yield innermost(brokenOff(input.held, error));
      return;
    }
    if (layer === undefined) yield innermost(input);
    else if (isArchive(layer)) {
      for await (const entry of (await ARCHIVES[layer]())(part, input, reading, next !== "lines")) {
        if (!entry.holds) checkDepth(part, layers.filter(isArchive), "archives are");
        yield* unwrap(entry, reading, next, entry.holds ? layers : [...layers, layer]);
      }
    } else {
      checkDepth(
        part,
        layers.filter((outer) => !isArchive(outer)),
        "compression is",
      );
      const codec = (await CODECS[layer]?.()) as Codec;
      const inner = decompressed(part, readMembers(codec, input, part, reading));
      if (next !== "unpack") yield* unwrap(inner, reading, next, [...layers, layer]);
      else yield inner;
    }
  } finally {
    await input.return();
  }
}

/** The outermost compression or archive, if it is one that can be undone. */
async function layerOf(input: ChunkReader): Promise<BinaryFormat | undefined> {
  const format = await formatOf(input);
  if (format === undefined) return (await startsTar(input)) ? "tar" : undefined;
  // Only the zip directory can confirm that it is an Excel workbook.
  if (format === "zip" || format === "xlsx") return "zip";
  if (format === "zstd" && (await afterSkippableFrames(input)) === "lz4") return "lz4";
  return format in CODECS ? format : undefined;
}

async function afterSkippableFrames(input: ChunkReader): Promise<BinaryFormat | undefined> {
  let at = 0;
  while (at < LARGEST_PEEK && (await input.fill(at + 8)) && couldBeSkippable(input.held.subarray(at)))
    at += 8 + input.held.readUInt32LE(at + 4);
  return finalFormat(input.held.subarray(at));
}

function checkDepth({ name }: Part, outer: readonly string[], subject: string): void {
  if (outer.length >= DEEPEST)
    throw new SourceError("source_unsupported", name, `${subject} nested more than ${DEEPEST} deep.`);
}

async function* brokenOff(start: Buffer, error: unknown): AsyncGenerator<Buffer> {
  if (sniffFormat(start) === undefined) yield start;
  throw error;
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

/** Throws if a part that should be in the `wanted` format is in another that is known. It takes nothing from `input`. */
export async function refuseOthers(wanted: BinaryFormat, part: Part, input: ChunkReader): Promise<void> {
  const format = part.holds ?? (await formatOf(input));
  if (format === undefined) await refuseTar(input, part.name);
  else if (format !== wanted) throw missingStep(format, part.name);
}
