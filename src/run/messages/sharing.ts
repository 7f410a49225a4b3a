// Puts the records of many small messages into one batch, since a source costs about ten times what a record does.
// A message shares only if reading it as a source would give the same records, and would neither warn nor fail.
import { isUtf8 } from "node:buffer";
import { LineFramer } from "../../formats/lines.ts";
import { type ObjectItem, plainItem } from "../../formats/object-loader.ts";
import { concatRecords, sliceRecords } from "../../formats/record-lists.ts";
import { type Records, SPAN } from "../../formats/records.ts";
import { sniffFormat } from "../../formats/sniff.ts";
import type { Plan } from "../../plan/plan.ts";
import { pathAsContentAdvice } from "../../sources/mistakes.ts";
import type { BuiltStep } from "../../step/kinds.ts";
import type { ReadingContext } from "../context.ts";
import { startFramer } from "../frame/line-stages.ts";
import { MOST_BATCH_RECORDS, type RecordBatch } from "../record-batch.ts";
import type { OpenMessage } from "./intake.ts";

export type TextMessage = OpenMessage<string | Uint8Array>;

/** A batch, and the message of each of its records. */
export interface SharedBatch {
  readonly batch: RecordBatch;
  readonly byRecord: readonly OpenMessage[];
}

interface Framed {
  readonly records: Records | undefined;
  readonly byRecord: readonly OpenMessage[];
}

const LF = 10;
const BATCH_OBJECTS = 512;
const SHARED_BYTES = 1 << 17;
const isValid = (raw: Buffer) => ({ message: "", raw });

export function* objectBatches(messages: readonly OpenMessage[], depth: number): Generator<SharedBatch> {
  let items: ObjectItem[] = [];
  let lines: number[] = [];
  let byRecord: OpenMessage[] = [];
  for (const message of messages) {
    let line = 0;
    for (const object of Array.isArray(message.value) ? message.value : [message.value]) {
      lines.push(++line);
      byRecord.push(message);
      if (items.push(plainItem(object, depth)) < BATCH_OBJECTS) continue;
      yield sharedObjects(items, lines, byRecord);
      [items, lines, byRecord] = [[], [], []];
    }
  }
  if (items.length > 0) yield sharedObjects(items, lines, byRecord);
}

function sharedObjects(items: ObjectItem[], lines: number[], byRecord: OpenMessage[]): SharedBatch {
  return { batch: { kind: "objects", items, lineOf: (index) => lines[index] }, byRecord };
}

/** In order: batches, and the messages that must be read as sources. */
export function* textBatches(
  messages: readonly TextMessage[],
  plan: Plan,
  run: ReadingContext,
): Generator<SharedBatch | TextMessage> {
  if (!canShare(plan)) return yield* messages;
  const readsUtf8 = plan.decode?.work.keepsUtf8 ?? true;
  for (let from = 0, to = 0; from < messages.length; from = to) {
    for (let size = 0; to < messages.length && size < SHARED_BYTES && mayShare(messages[to].value, readsUtf8); to++)
      size += messages[to].value.length + 1;
    if (to > from) yield* share(messages.slice(from, to), plan, run);
    else yield messages[to++];
  }
}

/** Whether nothing in the config depends on where a source starts, but for a frame step. */
function canShare({ unpack, lines, load, selectors, repeatCount }: Plan): boolean {
  if (repeatCount) return false;
  const loadsLines =
    load?.kind === "loadLine" || (load?.kind === "load" && !load.work.start && !load.work.needsEmptyLines);
  const framesOnly = lines.length === 0 || (lines.length === 1 && lines[0].kind === "frame");
  return loadsLines && framesOnly && selectors.length === 0 && unpack.every(({ traits }) => traits.passesPlainData);
}

/** Whether a message is small, and starts with neither a BOM, a blank line nor a binary format's signature. */
function mayShare(value: string | Uint8Array, readsUtf8: boolean): boolean {
  const isText = typeof value === "string";
  const first = isText ? value.charCodeAt(0) : value[0];
  if (!(first > 0x20 && first < 0x7f) || value.length > SHARED_BYTES) return false;
  if (isText) return first === 0x7b || !pathAsContentAdvice(value);
  return readsUtf8 && ((first === 0x7b && value[1] === 0x22) || sniffFormat(value) === undefined);
}

function* share(
  messages: readonly TextMessage[],
  plan: Plan,
  run: ReadingContext,
): Generator<SharedBatch | TextMessage> {
  const joined = new JoinedMessages(messages);
  const [step] = plan.lines;
  const misfits = joined.notPlainText();
  const framed = step?.kind === "frame" ? joined.frameEach(step, run, misfits) : undefined;
  if (misfits.size > 0) {
    let from = 0;
    for (let index = 0; index <= messages.length; index++) {
      if (index < messages.length && !misfits.has(index)) continue;
      if (index > from) yield* share(messages.slice(from, index), plan, run);
      if (index < messages.length) yield messages[index];
      from = index + 1;
    }
    return;
  }
  run.report.countBytes(joined.contentBytes);
  const { records, byRecord } = framed ?? joined.splitLines(run.limits.recordBytes);
  for (let from = 0; records && from < records.count; from += MOST_BATCH_RECORDS) {
    const to = Math.min(records.count, from + MOST_BATCH_RECORDS);
    yield {
      batch: { kind: "text", records: sliceRecords(records, from, to), layout: undefined, explainInvalid: isValid },
      byRecord: byRecord.slice(from, to),
    };
  }
}

/** Some messages in one buffer, with a line end after each. */
class JoinedMessages {
  private readonly bytes: Buffer;
  /** Where each message starts, and then the end. */
  private readonly starts = [0];

  constructor(private readonly messages: readonly TextMessage[]) {
    const { starts } = this;
    let size = 0;
    for (const { value } of messages) {
      size += (typeof value === "string" ? Buffer.byteLength(value) : value.length) + 1;
      starts.push(size);
    }
    const bytes = Buffer.allocUnsafe(size);
    for (let index = 0; index < messages.length; index++) {
      const { value } = messages[index];
      if (typeof value === "string") bytes.write(value, starts[index]);
      else bytes.set(value, starts[index]);
      bytes[starts[index + 1] - 1] = LF;
    }
    this.bytes = bytes;
  }

  get contentBytes(): number {
    return this.bytes.length - this.messages.length;
  }

  /** The indexes of those that are not UTF-8, or hold a NUL as UTF-16 and tar do. */
  notPlainText(): Set<number> {
    const isPlain = (bytes: Buffer): boolean => isUtf8(bytes) && !bytes.includes(0);
    if (isPlain(this.bytes)) return new Set();
    return new Set([...this.messages.keys()].filter((index) => !isPlain(this.contentOf(index))));
  }

  splitLines(limit: number): Framed {
    const { starts, messages } = this;
    const made: Records[] = [];
    new LineFramer(limit, false).push(this.bytes, (records) => made.push(records));
    const [records] = made;
    const { spans, count } = records;
    const byRecord: OpenMessage[] = [];
    // A message's first line is always a record, and its lines are numbered from there.
    for (let record = 0, index = -1, firstLine = 0; record < count; record++) {
      if (spans[SPAN * record] >= starts[index + 1]) {
        index++;
        firstLine = spans[SPAN * record + 2];
      }
      spans[SPAN * record + 2] -= firstLine;
      byRecord.push(messages[index]);
    }
    return { records, byRecord };
  }

  /** Adds to `misfits` those on which the step warns or fails, which it will do again when they are read as sources. */
  frameEach(step: BuiltStep<"frame">, run: ReadingContext, misfits: Set<number>): Framed {
    const made: Records[] = [];
    const byRecord: OpenMessage[] = [];
    let index = 0;
    const refuse = (): void => void misfits.add(index);
    const trial = { ...run, report: { warn: refuse, countSkipped: refuse, countBytes: refuse } };
    const keep = (records: Records): void => {
      made.push(records);
      for (let left = records.count; left > 0; left--) byRecord.push(this.messages[index]);
    };
    for (; index < this.messages.length; index++) {
      try {
        const framer = startFramer(step, run.options.filename, trial);
        framer.push(this.contentOf(index), keep);
        framer.end(keep);
      } catch {
        refuse();
      }
    }
    return { records: made.length > 0 ? concatRecords(made) : undefined, byRecord };
  }

  private contentOf(index: number): Buffer {
    return this.bytes.subarray(this.starts[index], this.starts[index + 1] - 1);
  }
}
