// Turns one source into batches of rows.

import { decodePart } from "../../formats/decode.ts";
import { warnOfNuls } from "../../formats/filler.ts";
import type { Format } from "../../formats/format.ts";
import { LineFramer } from "../../formats/lines.ts";
import { loadItems, type ObjectItem, valueItem } from "../../formats/object-loader.ts";
import { limitRecords, recordsOf } from "../../formats/record-lists.ts";
import type { Selector } from "../../formats/stage.ts";
import type { Lifetime } from "../../lib/lifetime.ts";
import type { StepContext } from "../../plan/builder.ts";
import type { Program } from "../../plan/compiled-config.ts";
import type { Part } from "../../sources/source.ts";
import type { Built } from "../../step/declare.ts";
import type { SourceRun } from "../transform/source-context.ts";
import { startFramer } from "./line-stages.ts";
import {
  byteFeeder,
  DEFAULT_DECODE,
  type Feeder,
  INPUT_STEP,
  PAGE_RECORDS,
  RecordReader,
  type Rows,
} from "./record-reader.ts";

export function loadPart(
  part: Part,
  program: Program,
  source: SourceRun,
  lifetime: Lifetime,
  mayBeLive: boolean,
): Rows {
  const { load, decode, lines } = program;
  if (load?.kind === "loadFile") return loadFile(part, load, program, source);
  const reading = source.readingFor(decode ?? DEFAULT_DECODE);
  const decoded = decode ? (decode.built as Built["decode"])(part, reading) : decodePart(part, {}, reading);
  const framesFirst = lines[0]?.kind === "frame";
  const framer = framesFirst
    ? startFramer(lines[0], source)
    : new LineFramer(source.limits.recordBytes, needsEmptyLines(program), warnOfNuls(reading));
  const reader = new RecordReader(
    program,
    source,
    lifetime,
    framesFirst ? lines.slice(1) : lines,
    decoded.explainInvalid,
  );
  return reader.read(decoded.chunks, byteFeeder(framer), mayBeLive, part.growth);
}

export function loadLines(
  batches: AsyncIterable<string[]>,
  program: Program,
  source: SourceRun,
  lifetime: Lifetime,
): Rows {
  const onNuls = warnOfNuls(source.readingFor(program.decode ?? DEFAULT_DECODE));
  const framer =
    program.load?.name === "csv_load" ? new LineFramer(source.limits.recordBytes, needsEmptyLines(program)) : undefined;
  let line = 1;
  const feeder: Feeder<string[]> = {
    pieces: (lines) => [lines],
    push(lines, emit) {
      const records = recordsOf(lines, line, onNuls);
      source.report.totals.bytesRead += records.bytes.length;
      // CSV finds its own rows, and would take an item that holds several for one.
      if (framer) framer.push(records.bytes, emit);
      else emit(limitRecords(records, source.limits.recordBytes));
      line += lines.length;
    },
    end() {},
  };
  const neverInvalid = (raw: Buffer) => ({ message: "the record is not valid UTF-8.", raw });
  return new RecordReader(program, source, lifetime, program.lines, neverInvalid).read(batches, feeder, true);
}

export async function* loadObjects(
  batches: AsyncIterable<ObjectItem[]>,
  program: Program,
  source: SourceRun,
  step = INPUT_STEP,
): Rows {
  const loading = { origin: source, reading: source.readingFor(step), step, spareCells: program.spareCells };
  let line = 1;
  for await (const items of batches) {
    for (let from = 0; from < items.length; from += PAGE_RECORDS)
      yield loadItems(items.slice(from, from + PAGE_RECORDS), line + from, loading);
    line += items.length;
  }
}

function loadFile(part: Part, step: StepContext, program: Program, source: SourceRun): Rows {
  async function* batches(): AsyncGenerator<ObjectItem[]> {
    for await (const values of (step.built as Built["loadFile"])(part, source.readingFor(step)))
      yield values.map(valueItem);
  }
  return loadObjects(batches(), program, source, step);
}

function needsEmptyLines({ load, lines }: Program): boolean {
  const countsThem = lines.some((step) => step.kind !== "select" || (step.built as Selector).countsLines);
  return !load || countsThem || (load.kind === "load" && (load.built as Format).needsEmptyLines);
}
