import { recordBytes, recordLine, sliceRecords } from "../../../../src/formats/record-lists.ts";
import type { Records } from "../../../../src/formats/records.ts";
import type { BatchAccess, Stage } from "../../../../src/formats/stage.ts";
import { jsonText } from "../../../../src/lib/values/json-text.ts";
import type { LineStep, Plan } from "../../../../src/plan/plan.ts";
import type { StepRef } from "../../../../src/row/fate.ts";
import type { ReadingContext } from "../../../../src/run/context.ts";
import { frameSource } from "../../../../src/run/frame/frame-source.ts";
import { InputReader } from "../../../../src/run/read/input-reader.ts";
import type { OpenSource } from "../../../../src/run/read/open-source.ts";
import type { RecordBatch } from "../../../../src/run/record-batch.ts";
import { FRAMED_SOURCES, type Source } from "../../../../src/sources/source.ts";

const MOST_BYTES = 48e6;
/** After this, no further record is started. */
export const SLOW_MS = 5000;
/** Batches start at one record and grow while they take less than this, so that a slow config soon finishes some. */
const BATCH_MS = 200;
const BATCH_GROWTH = 8;
/** Only one in so many rows of a binary file is measured. */
const ROWS_PER_MEASURE = 16;

/** A record that a step left out before it was loaded. */
export interface Skipped {
  readonly step: StepRef;
  readonly records: Records;
  readonly index: number;
  readonly line: number;
}

/**
 * Makes an input end after its first records, as if the file did. Framing reads ahead, so what it skips and warns of is
 * held until it is known to lie within the sample.
 */
export class Sampler {
  /** Why the sample ended before the input did. */
  cut: "full" | "slow" | undefined;
  /** The source in hand, and how many there have been. */
  source: OpenSource | undefined;
  sourceCount = 0;
  /** Set once a record has been refused. A `limit` may still end the run before that point. */
  private refusal: Sampler["cut"];
  private taken = 0;
  private bytes = 0;
  private lastLine = 0;
  private batchSize = 1;
  private hasGivenBatch = false;
  private readonly slowAt = performance.now() + SLOW_MS;
  private report!: ReadingContext["report"];
  /** What the format has skipped, beyond the last record taken. */
  private readonly ahead = new Queue<Skipped>();
  /** What was skipped within the sample, and waits for its turn among the loaded records. */
  private readonly due = new Queue<Skipped>();
  private warnings: Parameters<ReadingContext["report"]["warn"]>[] = [];

  constructor(
    private readonly wanted: number,
    private readonly onSkipped: (skipped: Skipped) => void,
  ) {}

  sampleOf(whole: Source): Source {
    const sources = (plan: Plan, run: ReadingContext) => this.sources(whole, plan, run);
    return Object.assign({ ...whole }, { [FRAMED_SOURCES]: sources });
  }

  /** Reports the skipped records that come before a line. */
  releaseSkipped(before: number): void {
    while (this.due.first && this.due.first.line < before) {
      const skipped = this.due.take();
      this.report.countSkipped(skipped.step, 1);
      this.onSkipped(skipped);
    }
  }

  private async *sources(whole: Source, plan: Plan, run: ReadingContext): AsyncGenerator<OpenSource> {
    this.report = run.report;
    const reading = this.holdingReports(run, plan);
    const cutPlan = { ...plan, lines: this.withCut(plan.lines) };
    try {
      for await (const source of new InputReader(whole, run.lifetime).sources(plan, reading)) {
        this.source = source;
        this.sourceCount++;
        this.lastLine = 0;
        const { name, date, context } = source;
        const batches = this.batches(frameSource(source, cutPlan, reading));
        yield { kind: "framed", name, date, context, batches, savedContext: {}, takeKeptLine: () => undefined };
        if (this.cut) return;
      }
    } finally {
      if (!this.cut) this.releaseWarnings(Infinity);
    }
  }

  private holdingReports(run: ReadingContext, { load }: Plan): ReadingContext {
    const skipped = (step: StepRef, _: unknown, records: Records, index: number) =>
      (step === load ? this.ahead : this.due).add({ step, records, index, line: recordLine(records, index) });
    const report: ReadingContext["report"] = {
      countBytes: (bytes) => run.report.countBytes(bytes),
      countSkipped() {},
      warn: (...warning) => void this.warnings.push(warning),
    };
    return { ...run, report, observer: { skipped } };
  }

  /** The cut comes before `tail` and `sample`, which then choose among the sample's records. */
  private withCut(steps: readonly LineStep[]): LineStep[] {
    const at = steps.findIndex((step) => step.kind === "select" && !step.work.countsLines);
    const start = <Batch>(access: BatchAccess<Batch>) =>
      this.cutStage(access as unknown as BatchAccess<Records>) as unknown as Stage<Batch>;
    const cut: LineStep = {
      kind: "select",
      name: "input",
      position: "",
      traits: {},
      work: { countsLines: false, start },
    };
    return steps.toSpliced(at < 0 ? steps.length : at, 0, cut);
  }

  private cutStage({ isBlank }: BatchAccess<Records>): Stage<Records> {
    const isDone = () => this.refusal !== undefined;
    const admits = (records: Records, at: number) =>
      isBlank(records, at) || this.admit(recordLine(records, at), recordBytes(records, at).length);
    return {
      get isDone() {
        return isDone();
      },
      push(records, emit) {
        let count = 0;
        while (count < records.count && !isDone() && admits(records, count)) count++;
        if (count > 0) emit(sliceRecords(records, 0, count));
      },
    };
  }

  private admit(line: number, bytes: number): boolean {
    return this.admitSkipped(line) && this.take(line, bytes);
  }

  private admitSkipped(before: number): boolean {
    for (let next = this.ahead.first; next && next.line < before; next = this.ahead.first) {
      if (!this.take(next.line, recordBytes(next.records, next.index).length)) return false;
      this.due.add(this.ahead.take());
    }
    return true;
  }

  private take(line: number, bytes: number): boolean {
    if (this.taken >= this.wanted || this.bytes >= MOST_BYTES) this.refusal ??= "full";
    else if (this.taken > 0 && performance.now() > this.slowAt) this.refusal ??= "slow";
    if (this.refusal) return false;
    this.taken++;
    this.bytes += bytes;
    this.lastLine = line;
    return true;
  }

  private async *batches(framed: AsyncIterable<RecordBatch>): AsyncGenerator<RecordBatch> {
    let isUnfinished = false;
    try {
      for await (const batch of framed) {
        const count = batch.kind === "text" ? batch.records.count : this.admitRows(batch);
        this.releaseWarnings(this.lastLine);
        this.due.sort((a, b) => a.line - b.line);
        isUnfinished = !(yield* this.paced(batch, count));
        if (isUnfinished || (batch.kind === "objects" && this.refusal)) break;
      }
      if (!isUnfinished) this.admitSkipped(Infinity);
      this.cut = isUnfinished ? "slow" : this.refusal;
    } finally {
      this.due.sort((a, b) => a.line - b.line);
      if (!isUnfinished) this.releaseSkipped(Infinity);
      this.releaseWarnings(this.refusal || isUnfinished ? this.lastLine : Infinity);
    }
  }

  private admitRows({ items, lineOf }: RecordBatch & { kind: "objects" }): number {
    const refused = items.findIndex((item, at) => {
      const isMeasured = "event" in item && this.taken % ROWS_PER_MEASURE === 0;
      return !this.admit(lineOf(at), isMeasured ? ROWS_PER_MEASURE * jsonText(item.event).length : 0);
    });
    return refused < 0 ? items.length : refused;
  }

  /** Gives a batch's first `count` records in pieces. Returns false if there was no time for them all. */
  private *paced(batch: RecordBatch, count: number): Generator<RecordBatch, boolean> {
    for (let from = 0; from < count; ) {
      const started = performance.now();
      if (this.hasGivenBatch && started > this.slowAt) return false;
      const size = Math.min(this.batchSize, count - from);
      this.hasGivenBatch = true;
      yield sliceBatch(batch, from, from + size);
      from += size;
      const affordable = Math.floor((size * BATCH_MS) / (performance.now() - started));
      this.batchSize = Math.max(1, Math.min(affordable, BATCH_GROWTH * this.batchSize, this.wanted));
    }
    return true;
  }

  private releaseWarnings(through: number): void {
    const held = this.warnings;
    this.warnings = [];
    for (const warning of held) {
      if ((warning[4]?.line ?? 0) <= through) this.report.warn(...warning);
      else this.warnings.push(warning);
    }
  }
}

function sliceBatch(batch: RecordBatch, from: number, to: number): RecordBatch {
  if (batch.kind === "text") return { ...batch, records: sliceRecords(batch.records, from, to) };
  return { kind: "objects", items: batch.items.slice(from, to), lineOf: (index) => batch.lineOf(from + index) };
}

/** `shift` would copy a long array each time. */
class Queue<Item> {
  private items: Item[] = [];
  private next = 0;

  get first(): Item | undefined {
    return this.items[this.next];
  }

  add(item: Item): void {
    this.items.push(item);
  }

  take(): Item {
    return this.items[this.next++];
  }

  sort(compare: (a: Item, b: Item) => number): void {
    this.items = this.items.slice(this.next).sort(compare);
    this.next = 0;
  }
}
