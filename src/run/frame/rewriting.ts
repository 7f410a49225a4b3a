import { isUtf8 } from "node:buffer";
import { recordBytes, sliceRecords } from "../../formats/record-lists.ts";
import { type Fault, type Records, SPAN } from "../../formats/records.ts";
import type { Emit, Stage } from "../../formats/stage.ts";
import type { Limits } from "../../lib/limits.ts";
import type { BuiltStep } from "../../step/kinds.ts";

/** A slow or growing rewrite stops early, and the lines that it has not reached wait in a backlog. */
export function rewriting(step: BuiltStep<"rewrite">, limits: Readonly<Limits>): Stage<Records> {
  const backlog: Records[] = [];
  const resume = (emit: Emit<Records>): void => {
    const [records] = backlog;
    const rewritten = rewriteSome(records, step, limits);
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
function rewriteSome(all: Records, step: BuiltStep<"rewrite">, limits: Readonly<Limits>): Records {
  const lines = Array.from({ length: all.count }, (_, index) => recordBytes(all, index));
  const readable = [...lines.keys()].filter((index) => !all.faults?.has(index) && isUtf8(lines[index]));
  const results = step.work(
    readable.map((index) => lines[index].toString()),
    limits,
  );
  const records = sliceRecords(all, 0, readable[results.length] ?? all.count);
  lines.length = records.count;
  const faults = new Map<number, Fault>(records.faults);
  for (const [at, result] of results.entries()) {
    if (typeof result === "string") lines[readable[at]] = Buffer.from(result);
    else
      faults.set(readable[at], {
        code: "code" in result ? `${result.code}` : "step_failed",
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
