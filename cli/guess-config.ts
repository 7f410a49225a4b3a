import { Readable } from "node:stream";
import type { DraftStep } from "../authoring/init/draft.ts";
import { type ColumnsWanted, quickSteps } from "../authoring/init/guess.ts";
import { once, PIPE_BYTES, type SampleSource } from "../authoring/init/sample.ts";
import { literal } from "../authoring/print-literal.ts";
import { SourceError } from "../src/lib/errors.ts";
import type { Value } from "../src/lib/values/value.ts";
import { ChunkReader } from "../src/sources/chunk-reader.ts";
import { LOCAL_PATH } from "../src/sources/source.ts";
import { UsageError } from "./exit.ts";
import { type CommandInput, findInput } from "./run/command-input.ts";
import { report } from "./terminal.ts";

/** Any config reads an input that holds nothing. This one also takes `[]`, and a compressed file. */
const FOR_NOTHING: DraftStep[] = [["decompress"], ["unpack_json_array"], ["json_load"]];

export interface GuessedConfig {
  config: unknown[];
  /** Read this, not the patterns again: the guess has taken the start of a pipe, and this gives it back. */
  input: CommandInput;
}

/** For a command without `-c`: the steps that `init` would write for the first input that holds any data, keeping duplicates. */
export async function guessConfig(patterns: readonly string[] = ["-"], wanted?: ColumnsWanted): Promise<GuessedConfig> {
  const found = findInput(patterns, undefined);
  const opened = found.open();
  const sources: SampleSource[] = Array.isArray(opened) ? [...opened] : [{ name: "input", open: () => opened }];
  let steps: DraftStep[] | undefined;
  for (const [index, source] of sources.entries()) {
    if (source[LOCAL_PATH] !== undefined) steps = await stepsFor(source, wanted);
    else {
      const chunks = new ChunkReader((await source.open()) as AsyncIterable<Buffer>);
      sources[index] = { ...source, open: () => chunks };
      steps = await stepsForPipe(source.name, chunks, wanted);
    }
    if (steps) break;
  }
  steps ??= FOR_NOTHING;
  for (const remark of new Set(steps.flatMap(lossesOf))) report(`check: ${remark}`);
  // Of rotated logs, only the older ones are compressed.
  if (sources.length > 1 && steps[0][0] !== "decompress") steps = [["decompress"], ...steps];
  const open = () => (Array.isArray(opened) ? sources : Readable.from(sources[0].open() as ChunkReader));
  return { config: [...steps, ["keep_duplicates"]], input: { ...found, open } };
}

/** What a guessed step passes over or may garble, with no warning from the run. No one sees this config, so it is said. */
function lossesOf([name, params = {}]: DraftStep): string[] {
  const { comment, skip_rows: rows, quotechar, path, encoding, null_values: nulls, column, columns } = params;
  const listed = (values: Value): string[] => [values].flat().map((value) => literal(value));
  const placeholders = [nulls ?? []].flat().filter((value) => `${value}`.trim() !== "");
  return [
    comment && `lines that start with ${listed(comment).join(" or ")} are skipped.`,
    rows && `${rows === 1 ? "the first line is" : `the first ${rows} lines are`} not read as records.`,
    quotechar === "" && "quotes are read as plain text.",
    name === "unpack_json_array" && path && `only the array ${listed(path).join(" > ")} is read.`,
    encoding && !`${encoding}`.startsWith("utf") && `the text is not UTF-8, and ${encoding} is a guess.`,
    placeholders.length > 0 &&
      `${listed(placeholders).join(" or ")} is read as null in ${listed(column ?? Object.keys(columns ?? {})).join(", ")}.`,
  ].filter((remark) => typeof remark === "string");
}

async function stepsFor(source: SampleSource, wanted?: ColumnsWanted): Promise<DraftStep[] | undefined> {
  try {
    return await quickSteps(source, wanted, (caveat) => report(`check: ${caveat}`));
  } catch (error) {
    if (error instanceof SourceError && error.code === "empty_source") return undefined;
    throw error;
  }
}

async function stepsForPipe(
  name: string,
  chunks: ChunkReader,
  wanted?: ColumnsWanted,
): Promise<DraftStep[] | undefined> {
  const isCut = await chunks.fill(PIPE_BYTES);
  const start = chunks.held;
  try {
    return await stepsFor({ name, open: () => once(start) }, wanted);
  } catch (cause) {
    await chunks.return();
    // Parquet, xlsx, and a zip that was written as a stream, are read from their ends.
    if (!isCut || !(cause instanceof SourceError) || cause.code !== "source_truncated") throw cause;
    const problem = `the first ${PIPE_BYTES >> 20} MB of ${name} do not show how to read it, as with Parquet or zip in a pipe`;
    throw new UsageError(`${problem}. Name a file with -i, or give -c.`, { cause });
  }
}
