// Cuts one source into batches of whole records.
import { decodePart } from "../../formats/decode.ts";
import { NulLines, warnOfNuls } from "../../formats/filler.ts";
import { LineFramer } from "../../formats/lines.ts";
import { type ObjectItem, valueItem } from "../../formats/object-loader.ts";
import type { Plan } from "../../plan/plan.ts";
import type { Part, Reading } from "../../sources/source.ts";
import type { BuiltStep } from "../../step/kinds.ts";
import { type ReadingContext, StepReading } from "../context.ts";
import type { ByteSource, LineSource, OpenSource } from "../read/open-source.ts";
import { DEFAULT_DECODE, MOST_BATCH_RECORDS, type RecordBatch } from "../record-batch.ts";
import { byteFeeder, lineFeeder } from "./feeders.ts";
import { skipping, startFramer } from "./line-stages.ts";
import { RecordReader } from "./record-reader.ts";

type Batches = AsyncIterable<RecordBatch>;

export function frameSource(source: OpenSource, plan: Plan, run: ReadingContext): Batches {
  if (source.kind === "framed") return source.batches;
  if (source.kind === "objects") return frameObjects(source.batches);
  if (source.kind === "lines") return frameLines(source, plan, run);
  if (plan.load?.kind === "loadFile") return frameFile(source.part, plan.load, plan, run);
  return frameText(source, plan, run);
}

function frameText(source: ByteSource, plan: Plan, run: ReadingContext): Batches {
  const { name, part, mayBeLive } = source;
  const { decode, lines } = plan;
  const reading = new StepReading(run, decode ?? DEFAULT_DECODE, name);
  const { chunks, explainInvalid, codec } = decode ? decode.work(part, reading) : decodePart(part, {}, reading);
  const [first] = lines;
  const nulLines = nulLinesFor(plan, reading);
  const framer =
    first?.kind === "frame"
      ? startFramer(first, name, run)
      : new LineFramer(run.limits.recordBytes, needsEmptyLines(plan), nulLines?.add ?? warnOfNuls(reading));
  const steps = first?.kind === "frame" ? lines.slice(1) : lines;
  const reader = new RecordReader({ name, explainInvalid, nulLines }, steps, plan, run);
  source.framing = reader.framing;
  source.codec = codec;
  return reader.read(chunks, byteFeeder(framer, run.batchBytes), mayBeLive, part);
}

function frameLines({ batches, name, mayBeLive }: LineSource, plan: Plan, run: ReadingContext): Batches {
  const reading = new StepReading(run, plan.decode ?? DEFAULT_DECODE, name);
  const nulLines = nulLinesFor(plan, reading);
  // A format that joins lines itself would take an item that holds several rows for one, so the items are split again.
  const framer = plan.load?.traits.joinsLines
    ? new LineFramer(run.limits.recordBytes, needsEmptyLines(plan), nulLines?.add ?? warnOfNuls(reading))
    : undefined;
  const feeder = lineFeeder(framer, reading);
  const explainInvalid = (raw: Buffer) => ({ message: "the record is not valid UTF-8.", raw });
  return new RecordReader({ name, explainInvalid, nulLines }, plan.lines, plan, run).read(batches, feeder, mayBeLive);
}

async function* frameObjects(batches: AsyncIterable<ObjectItem[]>): Batches {
  let line = 1;
  for await (const items of batches) {
    for (let from = 0; from < items.length; from += MOST_BATCH_RECORDS) {
      const first = line + from;
      yield { kind: "objects", items: items.slice(from, from + MOST_BATCH_RECORDS), lineOf: (index) => first + index };
    }
    line += items.length;
  }
}

async function* frameFile(part: Part, step: BuiltStep<"loadFile">, plan: Plan, run: ReadingContext): Batches {
  let line = 1;
  for await (const rows of step.work(part, new StepReading(run, step, part.name), plan.wantedColumns)) {
    const [first, { lines }] = [line, rows];
    line += rows.length;
    if (rows.skipped) skipping(step, part.name, run)(rows.skipped);
    if (rows.length > 0)
      yield { kind: "objects", items: rows.map(valueItem), lineOf: (at) => lines?.[at] ?? first + at };
  }
}

/** A step that rewrites or joins lines drops their NULs, even within a record. */
function nulLinesFor({ load, lines }: Plan, reading: Reading): NulLines | undefined {
  const mayKeepNuls = load?.traits.joinsLines && !lines.some(({ kind }) => kind === "rewrite" || kind === "joinLines");
  return mayKeepNuls ? new NulLines(warnOfNuls(reading)) : undefined;
}

function needsEmptyLines({ load, lines }: Plan): boolean {
  const countsThem = lines.some((step) => step.kind !== "select" || step.work.countsLines);
  return !load || countsThem || (load.kind === "load" && load.work.needsEmptyLines);
}
