import type { BatchAccess, Stage } from "../../src/formats/stage.ts";
import { selectStep } from "../../src/step/declare.ts";
import { count } from "../../src/step/params.ts";

export const head = selectStep({
  name: "head",
  summary: "Read only the first lines of each source.",
  details: `It counts lines, blank ones and a CSV header included, and then stops reading. Between \`tail\` or \`sample\` and
\`csv_load\`, the header and each whole row count as one line.`,
  params: { sample_size: count("The number of lines.") },
  examples: [{ params: { sample_size: 2 }, input: "a\nb\nc\n", output: ["a", "b"] }],
  build: (params) => ({ countsLines: true, start: (lines) => keepFirst(params.sample_size, lines) }),
});

function keepFirst<Batch>(total: number, lines: BatchAccess<Batch>): Stage<Batch> {
  let wanted = Math.max(0, total - lines.headerLines);
  return {
    get isDone() {
      return wanted === 0;
    },
    get wanted() {
      return wanted;
    },
    push(batch, emit) {
      if (wanted === 0) return;
      const taken = Math.min(wanted, lines.size(batch));
      wanted -= taken;
      emit(lines.slice(batch, 0, taken));
    },
  };
}
