import { badInput } from "../../lib/errors.ts";
import type { Lifetime } from "../../lib/lifetime.ts";
import type { Plan } from "../../plan/plan.ts";
import { contextOver } from "../../row/event-context.ts";
import { asBytes, ContentChunks } from "../../sources/content.ts";
import { inputAdvice, pathAsContentAdvice } from "../../sources/mistakes.ts";
import { hasKnownSize, isReadable } from "../../sources/node-readable.ts";
import { Puller, unreadable } from "../../sources/puller.ts";
import { isReadline, ReadlineLines } from "../../sources/readline.ts";
import {
  FRAMED_SOURCES,
  isSource,
  LOCAL_PATH,
  type Part,
  type Source,
  UNFINISHED_FILE,
  type UnfinishedFile,
} from "../../sources/source.ts";
import { chunkBytesOf, type ReadingContext } from "../context.ts";
import { lineBatches, objectBatches } from "./item-batches.ts";
import type { OpenSource } from "./open-source.ts";
import { unpack } from "./unpack.ts";

export type FramedSources = (plan: Plan, run: ReadingContext) => AsyncIterable<OpenSource>;

const NO_LINE_ENDS =
  "the input is several strings or buffers with no line end, which make one line. If each is a line, end it with a newline.";

/**
 * Tells the kinds of input apart, and opens their sources one at a time.
 * Making one reads nothing, but from then on the input is closed when the run ends.
 */
export class InputReader {
  private readonly puller: Puller;
  /** The input, or what a readline interface reads. */
  private readonly stream: unknown;
  private readonly name: string | undefined;
  private readonly holdsLines: boolean;
  private readonly pathAdvice: string | undefined;

  constructor(input: unknown, lifetime: Lifetime) {
    const isLineReader = isReadline(input);
    this.stream = streamOf(input);
    this.name = nameOf(this.stream);
    this.holdsLines = isLineReader || (Array.isArray(input) && typeof input[0] === "string");
    this.pathAdvice = pathAsContentAdvice(input);
    const items = isLineReader ? new ReadlineLines(input) : isSource(input) ? [input] : iterableOf(input);
    this.puller = new Puller(items, this.name, lifetime);
  }

  /** Each source must be read to its end before the next is asked for. */
  sources(plan: Plan, run: ReadingContext): AsyncIterable<OpenSource> {
    const given = this.given(plan, run);
    return plan.unpack.length === 0 ? given : unpackEach(given, plan, run);
  }

  private async *given(plan: Plan, run: ReadingContext): AsyncGenerator<OpenSource> {
    const { puller } = this;
    const name = run.options.filename ?? this.name;
    const context = run.eventContext;
    if (this.pathAdvice && plan.load) run.report.warn(plan.load, "path_as_content", this.pathAdvice, name);
    const { done, value: first } = await puller.peek();
    const isContent = this.holdsLines || typeof first === "string" || asBytes(first) !== undefined;
    const mayBeLive = !hasKnownSize(this.stream);
    if (plan.takesObjects) {
      if (isContent || isSource(first))
        throw badInput(
          "the config has no step that loads events from text. Start it with json_load or csv_load, or pass parsed objects.",
        );
      yield { kind: "objects", name, context, batches: objectBatches(puller, run.limits.depth) };
    } else if (this.holdsLines) {
      yield lineSource(puller, { name, context }, plan, mayBeLive);
    } else if (isSource(first)) {
      for (let sources: unknown[] = []; await puller.take((source) => sources.push(source) < 0); sources = []) {
        if (!isSource(sources[0])) throw badInput("a list of sources holds something that has no open().");
        const framed: FramedSources | undefined = Reflect.get(sources[0], FRAMED_SOURCES);
        if (framed) yield* framed(plan, run);
        else yield await openSource(sources[0], plan, run);
      }
    } else if (isContent)
      yield { kind: "bytes", name, context, mayBeLive, part: await contentPart(puller, name, plan, run) };
    else if (!done)
      throw badInput(
        "the config starts by reading text, but the input holds parsed objects. Leave out the steps up to the load step.",
      );
  }
}

async function* unpackEach(
  sources: AsyncIterable<OpenSource>,
  plan: Plan,
  run: ReadingContext,
): AsyncGenerator<OpenSource> {
  const takesAnyLine = plan.lines[0]?.kind !== "frame" && (!plan.load || plan.load.kind === "loadLine");
  const last = takesAnyLine ? "lines" : "format";
  for await (const source of sources) {
    if (source.kind === "bytes") yield* unpack(source, plan.unpack, last, run);
    else yield source;
  }
}

async function openSource(
  source: Source & { [LOCAL_PATH]?: string; [UNFINISHED_FILE]?: UnfinishedFile },
  plan: Plan,
  run: ReadingContext,
): Promise<OpenSource> {
  const { name, date, [LOCAL_PATH]: path, [UNFINISHED_FILE]: unfinished } = source;
  const label = { name, date, context: contextOver(run.eventContext, source.context, run.limits) };
  let holdsLines = false;
  let stream: unknown;
  const openNow = async (): Promise<Puller> => {
    // Our own files take a size for their chunks. Compressed ones keep the usual, since they grow anyway.
    const isPlainFile = path !== undefined && plan.unpack.length === 0;
    const content: unknown = await Reflect.apply(source.open, source, isPlainFile ? [chunkBytesOf(run)] : []);
    const lines = isReadline(content) ? new ReadlineLines(content) : undefined;
    holdsLines = lines !== undefined;
    stream = streamOf(content);
    // Made inside the wait, so that what opens after the run has ended is still closed.
    return new Puller(lines ?? iterableOf(content), name, run.lifetime);
  };
  const open = () => run.lifetime.until(openNow().catch((error) => Promise.reject(unreadable(error, name))));
  if (path !== undefined) {
    const chunks = new ContentChunks(open, name, run.report, true);
    return { kind: "bytes", ...label, mayBeLive: false, part: { name, path, unfinished, fromText: false, chunks } };
  }
  const puller = await open();
  // A stream opens its file only when it is read.
  await puller.peek();
  const mayBeLive = source.size === undefined && !hasKnownSize(stream);
  if (holdsLines) return lineSource(puller, label, plan, mayBeLive);
  const part = await contentPart(puller, name, plan, run);
  return { kind: "bytes", ...label, mayBeLive, part };
}

function lineSource(
  puller: Puller,
  label: Pick<OpenSource, "name" | "date" | "context">,
  { unpack, load }: Plan,
  mayBeLive: boolean,
): OpenSource {
  const binary = unpack[0] ?? (load?.kind === "loadFile" ? load : undefined);
  if (binary && !binary.traits.passesPlainData)
    throw badInput(
      `${binary.name} needs bytes, but the input is lines of text. Remove the step, or pass the file's bytes.`,
    );
  return { kind: "lines", ...label, mayBeLive, batches: lineBatches(puller) };
}

async function contentPart(
  puller: Puller,
  name: string | undefined,
  { load, lines, decode }: Plan,
  run: ReadingContext,
): Promise<Part> {
  const fromText = typeof (await puller.peek()).value === "string";
  const chunks = new ContentChunks(puller, name, run.report, false);
  // Strings, or the buffers of an array, may each be meant as a line. A stream's bytes are cut anywhere.
  const step = load ?? lines[0] ?? decode;
  if (step && (fromText || puller.isArrayOfSeveral) && step.kind !== "loadFile" && lines[0]?.kind !== "frame")
    chunks.onNoLineEnd = () => run.report.warn(step, "no_line_ends", NO_LINE_ENDS, name);
  return { name, fromText, chunks };
}

function iterableOf(input: unknown): Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof input === "string" || asBytes(input)) return [input];
  if (isReadable(input) && input.readableEnded)
    throw badInput("the stream has already been read to its end. Open a new one for each run.");
  if (typeof input === "object" && input !== null && (Symbol.asyncIterator in input || Symbol.iterator in input))
    return input as Iterable<unknown>;
  throw badInput(`the input must be a stream, an iterable, a string, bytes or sources.${inputAdvice(input)}`);
}

function streamOf(input: unknown): unknown {
  return isReadline(input) ? Reflect.get(input, "input") : input;
}

function nameOf(input: unknown): string | undefined {
  const path = isReadable(input) && "bytesRead" in input && "path" in input ? input.path : undefined;
  return typeof path === "string" || Buffer.isBuffer(path) ? `${path}` : undefined;
}
