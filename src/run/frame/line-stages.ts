// The stages that a source's records pass before they are loaded.
import { isUtf8 } from "node:buffer";
import type { Loader } from "../../formats/format.ts";
import { concatRecords, isBlankRecord, recordBytes, sliceRecords } from "../../formats/record-lists.ts";
import { type Fault, type Framer, type Records, SPAN } from "../../formats/records.ts";
import type { Emit, Selection, Selector, Stage } from "../../formats/stage.ts";
import type { StepContext } from "../../plan/builder.ts";
import type { Program } from "../../plan/compiled-config.ts";
import type { Reading } from "../../sources/source.ts";
import type { Built } from "../../step/declare.ts";
import type { SourceRun } from "../transform/source-context.ts";

const LINE_END = Buffer.from("\n");

/** Where the loader joins lines into rows, `sample` and `tail` come after it, so that they pick whole rows. */
export function lineStages(
  steps: readonly StepContext[],
  program: Program,
  loader: Loader,
  source: SourceRun,
): Stage<Records>[] {
  const isPick = (step: StepContext): boolean => step.kind === "select" && !(step.built as Selector).countsLines;
  const firstPick = loader.stages.length > 0 ? steps.findIndex(isPick) : -1;
  const isLate = (step: StepContext, index: number): boolean =>
    firstPick >= 0 && index >= firstPick && step.kind === "select";
  const blankTest = (step: StepContext): Selection<Records>["isBlank"] => {
    if (!program.load) return () => false;
    return (isLate(step, steps.indexOf(step)) && loader.isBlank?.bind(loader)) || isBlankRecord;
  };
  const start = (step: StepContext): Stage<Records> => {
    if (step.kind === "frame") return reframing(startFramer(step, source));
    if (step.kind === "rewrite") return rewriting(step, source);
    const headerLines = isLate(step, steps.indexOf(step)) ? (loader.headerLines ?? 0) : 0;
    return (step.built as Selector).start({ ...lineSelection(step, source, blankTest(step)), headerLines });
  };
  return [
    ...steps.filter((step, index) => !isLate(step, index)).map(start),
    ...loader.stages,
    ...steps.filter(isLate).map(start),
  ];
}

export function startFramer(step: StepContext, source: SourceRun): Framer {
  const framer = (step.built as Built["frame"])(source.readingFor(step), source.name);
  const signed = (emit: (records: Records) => void) => (records: Records) => {
    const faults =
      records.faults && new Map(Array.from(records.faults, ([index, fault]) => [index, { ...fault, by: step }]));
    emit(faults ? { ...records, faults } : records);
  };
  return {
    push: (chunk, emit) => framer.push(chunk, signed(emit)),
    end: (emit) => framer.end(signed(emit)),
    get isMidRecord() {
      return framer.isMidRecord;
    },
  };
}

function lineSelection(
  step: StepContext,
  source: SourceRun,
  isBlank: Selection<Records>["isBlank"],
): Omit<Selection<Records>, "headerLines"> {
  return {
    size: (records) => records.count,
    slice: sliceRecords,
    detach: (records, index) => concatRecords([sliceRecords(records, index, index + 1)]),
    isBlank,
    discard(records) {
      let count = 0;
      for (let index = 0; index < records.count; index++) {
        if (isBlank(records, index)) continue;
        count++;
        source.report.plan.observer?.skipped?.(step, source.name, records, index);
      }
      source.report.countSkipped(step, count);
    },
  };
}

/** Feeds lines back to a framer as text. */
function reframing(framer: Framer): Stage<Records> {
  return {
    push(records, emit) {
      const pieces: Buffer[] = [];
      const flush = (): void => {
        if (pieces.length > 0) framer.push(Buffer.concat(pieces.splice(0)), emit);
      };
      for (let index = 0; index < records.count; index++) {
        if (records.faults?.has(index)) {
          flush();
          emit(sliceRecords(records, index, index + 1));
        } else pieces.push(recordBytes(records, index));
        pieces.push(LINE_END);
      }
      flush();
    },
    end(emit, damaged) {
      if (!damaged) framer.end(emit);
    },
    pause(emit) {
      if (framer.isMidRecord) return true;
      framer.end(emit);
      return false;
    },
  };
}

/** A slow or growing rewrite stops early, and the lines that it has not reached wait in a backlog. */
function rewriting(step: StepContext, source: SourceRun): Stage<Records> {
  const reading = source.readingFor(step);
  const backlog: Records[] = [];
  const resume = (emit: Emit<Records>): void => {
    const [records] = backlog;
    const rewritten = rewriteSome(records, step, reading);
    if (rewritten.count < records.count) backlog[0] = sliceRecords(records, rewritten.count);
    else backlog.shift();
    emit(rewritten);
  };
  return {
    push(records, emit) {
      if (backlog.push(records) === 1) resume(emit);
    },
    resume,
    get isBehind() {
      return backlog.length > 0;
    },
  };
}

/** Rewrites the first lines. It keeps whatever lies between them, since within a quoted CSV field that is data. */
function rewriteSome(all: Records, step: StepContext, reading: Reading): Records {
  const lines = Array.from({ length: all.count }, (_, index) => recordBytes(all, index));
  const readable = [...lines.keys()].filter((index) => !all.faults?.has(index) && isUtf8(lines[index]));
  const results = (step.built as Built["rewrite"])(
    readable.map((index) => lines[index].toString()),
    reading,
  );
  const records = sliceRecords(all, 0, readable[results.length] ?? all.count);
  lines.length = records.count;
  const faults = new Map<number, Fault>(records.faults);
  for (const [at, result] of results.entries()) {
    if (typeof result === "string") lines[readable[at]] = Buffer.from(result);
    else
      faults.set(readable[at], {
        code: (result as { code?: string }).code ?? "step_failed",
        message: result.message,
        by: step,
      });
  }

  const spans = records.spans.slice(0, SPAN * records.count);
  const pieces: Buffer[] = [];
  let copied = 0;
  let length = 0;
  for (const [index, line] of lines.entries()) {
    const gap = records.bytes.subarray(copied, spans[SPAN * index]);
    copied = spans[SPAN * index + 1];
    pieces.push(gap, line);
    spans[SPAN * index] = length + gap.length;
    length += gap.length + line.length;
    spans[SPAN * index + 1] = length;
  }
  const bytes = Buffer.concat([...pieces, records.bytes.subarray(copied)]);
  return {
    ...records,
    bytes,
    spans,
    faults: faults.size > 0 ? faults : undefined,
    original: records.original ?? records,
  };
}
