import type { BatchAccess, Stage } from "../../src/formats/stage.ts";
import { selectStep } from "../../src/step/declare.ts";
import { count } from "../../src/step/params.ts";

export const tail = selectStep({
  name: "tail",
  summary: "Keep only the last lines of each source.",
  details: `The others count as filtered. Before a load step, blank lines do not count; before \`csv_load\`, it keeps the
header and takes whole rows. Memory grows with \`sample_size\`.`,
  params: { sample_size: count("The number of lines.") },
  examples: [{ params: { sample_size: 2 }, input: "a\nb\nc\n", output: ["b", "c"] }],
  build: (params) => ({ countsLines: false, start: (lines) => keepLast(params.sample_size, lines) }),
});

function keepLast<Batch>(wanted: number, lines: BatchAccess<Batch>): Stage<Batch> {
  const held = new Set<{ batch: Batch; indexes: number[] }>();
  let total = 0;
  return {
    push(batch) {
      const indexes = [...Array(lines.size(batch)).keys()].filter((index) => !lines.isBlank(batch, index));
      if (indexes.length > 0) held.add({ batch, indexes });
      total += indexes.length;
      for (const oldest of held) {
        if (total - oldest.indexes.length < wanted) break;
        total -= oldest.indexes.length;
        held.delete(oldest);
        lines.discard(oldest.batch);
      }
    },
    end(emit) {
      for (const { batch, indexes } of held) {
        const kept = indexes.slice(Math.max(0, total - wanted));
        total = wanted;
        lines.discard(lines.slice(batch, 0, kept[0]));
        // Blank lines are left out: which of them were held depends on the chunks, and a later `head` would count them.
        for (let from = 0, to = 1; from < kept.length; to++) {
          if (kept[to] === kept[to - 1] + 1) continue;
          emit(lines.slice(batch, kept[from], kept[to - 1] + 1));
          from = to;
        }
      }
    },
  };
}
