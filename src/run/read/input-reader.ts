// Tells the kinds of input apart, and gives each source in the form that the config starts with.
import { Readable } from "node:stream";
import { type ObjectItem, plainItem } from "../../formats/object-loader.ts";
import { EventmillError } from "../../lib/errors.ts";
import type { Lifetime } from "../../lib/lifetime.ts";
import type { Plan } from "../../plan/compiled-config.ts";
import type { Arrangement } from "../../plan/order.ts";
import { asBytes, ContentChunks, PAGE_BYTES } from "../../sources/content.ts";
import { hintFor, pathAdvice } from "../../sources/mistakes.ts";
import { Puller, unreadable } from "../../sources/puller.ts";
import { isReadline, ReadlineLines } from "../../sources/readline.ts";
import { GROWTH, type Growth, isSource, LOCAL_PATH, type Part, type Source } from "../../sources/source.ts";
import type { RunContext } from "../transform/source-context.ts";

export type Feed = { readonly name: string | undefined; readonly date?: string | Date } & (
  | { readonly kind: "bytes"; readonly part: Part; readonly mayBeLive: boolean }
  | { readonly kind: "lines"; readonly batches: AsyncIterable<string[]> }
  | { readonly kind: "objects"; readonly batches: AsyncIterable<ObjectItem[]> }
);

const BATCH_OBJECTS = 256;
const NO_LINE_ENDS =
  "the input is several strings or buffers with no line end, which make one line. If each is a line, end it with a newline.";

/** A run's input. Making one reads nothing, but from then on the input is closed when the run ends. */
export class Input {
  private readonly puller: Puller;
  private readonly name: string | undefined;
  private readonly holdsLines: boolean;
  private readonly pathAdvice: string | undefined;

  constructor(
    input: unknown,
    private readonly plan: Plan,
    lifetime: Lifetime,
  ) {
    const isLineReader = isReadline(input);
    this.name = nameOf(isLineReader ? (input as { input?: unknown }).input : input);
    this.holdsLines = isLineReader || (Array.isArray(input) && typeof input[0] === "string");
    this.pathAdvice = pathAdvice(input);
    const items = isLineReader ? new ReadlineLines(input) : isSource(input) ? [input] : iterableOf(input);
    this.puller = new Puller(items, this.name, lifetime);
  }

  async *feeds(run: RunContext): AsyncGenerator<Feed> {
    const { puller } = this;
    const { arrangement } = this.plan;
    const name = run.options.filename ?? this.name;
    if (this.pathAdvice && arrangement.load)
      run.report.warn(arrangement.load, "path_as_content", this.pathAdvice, name);
    const { done, value: first } = await puller.peek();
    const isContent = this.holdsLines || typeof first === "string" || asBytes(first) !== undefined;
    if (arrangement.takesObjects || this.plan.effects.length === 0) {
      if (isContent || isSource(first))
        throw badInput(
          "the config has no step that loads events from text. Start it with json_load or csv_load, or pass parsed objects.",
        );
      yield { kind: "objects", name, batches: objectBatches(puller, run.limits.depth) };
    } else if (this.holdsLines) {
      yield lineFeed(puller, { name }, arrangement);
    } else if (isSource(first)) {
      for (let sources: unknown[] = []; await puller.take((source) => sources.push(source) < 0); sources = []) {
        if (!isSource(sources[0])) throw badInput("a list of sources holds something that has no open().");
        yield await sourceFeed(sources[0], arrangement, run);
      }
    } else if (isContent)
      yield { kind: "bytes", name, mayBeLive: true, part: await contentPart(puller, name, arrangement, run) };
    else if (!done)
      throw badInput(
        "the config starts by reading text, but the input holds parsed objects. Leave out the steps up to the load step.",
      );
  }
}

async function sourceFeed(source: Source, arrangement: Arrangement, run: RunContext): Promise<Feed> {
  const { name, date } = source;
  let holdsLines = false;
  const openNow = async (): Promise<Puller> => {
    const content: unknown = await source.open();
    const lines = isReadline(content) ? new ReadlineLines(content) : undefined;
    holdsLines = lines !== undefined;
    // Made inside the wait, so that what opens after the run has ended is still closed.
    return new Puller(lines ?? iterableOf(content), name, run.lifetime);
  };
  const open = () => run.lifetime.until(openNow().catch((error) => Promise.reject(unreadable(error, name))));
  const { [LOCAL_PATH]: path, [GROWTH]: growth } = source as { [LOCAL_PATH]?: string; [GROWTH]?: Growth };
  if (path !== undefined) {
    const chunks = new ContentChunks(open, name, run.report.totals, true);
    return { kind: "bytes", name, date, mayBeLive: false, part: { name, path, growth, fromText: false, chunks } };
  }
  const puller = await open();
  if (holdsLines) return lineFeed(puller, { name, date }, arrangement);
  const part = await contentPart(puller, name, arrangement, run);
  return { kind: "bytes", name, date, mayBeLive: source.size === undefined, part };
}

function lineFeed(puller: Puller, about: Pick<Feed, "name" | "date">, { unpack, load }: Arrangement): Feed {
  const binary = unpack[0] ?? (load?.kind === "loadFile" ? load : undefined);
  if (binary && binary.name !== "decompress")
    throw badInput(
      `${binary.name} needs bytes, but the input is lines of text. Remove the step, or pass the file's bytes.`,
    );
  return { kind: "lines", ...about, batches: lineBatches(puller) };
}

async function contentPart(
  puller: Puller,
  name: string | undefined,
  { load, lines, decode }: Arrangement,
  run: RunContext,
): Promise<Part> {
  const fromText = typeof (await puller.peek()).value === "string";
  const chunks = new ContentChunks(puller, name, run.report.totals, false);
  // Strings, or the buffers of an array, may each be meant as a line. A stream's bytes are cut anywhere.
  const step = load ?? lines[0] ?? decode;
  if (step && (fromText || puller.isArray) && step.kind !== "loadFile" && lines[0]?.kind !== "frame")
    chunks.onNoLineEnd = () => run.report.warn(step, "no_line_ends", NO_LINE_ENDS, name);
  return { name, fromText, chunks };
}

async function* objectBatches(puller: Puller, depth: number): AsyncGenerator<ObjectItem[]> {
  for (
    let items: ObjectItem[] = [];
    await puller.take((object) => items.push(plainItem(object, depth)) < BATCH_OBJECTS);
    items = []
  )
    yield items;
}

/** Not a generator, so that it can be closed while it waits. */
function lineBatches(puller: Puller): AsyncIterable<string[]> {
  let isFirst = true;
  const next = async (): Promise<IteratorResult<string[]>> => {
    const lines: string[] = [];
    let units = 0;
    const more = await puller.take((item) => {
      for (const line of Array.isArray(item) ? item : [item]) {
        if (typeof line !== "string") throw badInput("an array of lines holds something that is not a string.");
        lines.push(withoutLineEnd(isFirst ? line.replace(/^\uFEFF/, "") : line));
        units += line.length + 1;
        isFirst = false;
      }
      return units < PAGE_BYTES;
    });
    return more ? { done: false, value: lines } : { done: true, value: undefined };
  };
  return { [Symbol.asyncIterator]: () => ({ next }) };
}

function withoutLineEnd(line: string): string {
  const text = line.endsWith("\n") ? line.slice(0, -1) : line;
  return text.endsWith("\r") ? text.slice(0, -1) : text;
}

function iterableOf(input: unknown): Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof input === "string" || asBytes(input)) return [input];
  if (input instanceof Readable && input.readableEnded)
    throw badInput("the stream has already been read to its end. Open a new one for each run.");
  if (typeof input === "object" && input !== null && (Symbol.asyncIterator in input || Symbol.iterator in input))
    return input as Iterable<unknown>;
  throw badInput(`the input must be a stream, an iterable, a string, bytes or sources.${hintFor(input)}`);
}

function nameOf(input: unknown): string | undefined {
  const { path } = input instanceof Readable && "bytesRead" in input ? (input as { path?: unknown }) : {};
  return typeof path === "string" || Buffer.isBuffer(path) ? `${path}` : undefined;
}

function badInput(message: string): EventmillError {
  return new EventmillError("bad_input", message);
}
