import * as v from "valibot";
import type { BatchAccess, Stage } from "../../src/formats/stage.ts";
import { keyOf } from "../../src/kernel/hashes.ts";
import { selectStep } from "../../src/step/declare.ts";
import { count, described } from "../../src/step/params.ts";

export const sample = selectStep({
  name: "sample",
  summary: "Keep a random sample of each source's lines.",
  details: `The sample comes out in input order, and the other lines count as filtered. Before a load step, blank lines
do not count; before \`csv_load\`, it keeps the header and takes whole rows. Memory grows with \`sample_size\`.
A seed picks different lines than in Interana.`,
  params: {
    sample_size: count("The number of lines."),
    random_seed: v.optional(
      described(v.union([v.number(), v.bigint()]), "With a seed, the same input gives the same sample."),
    ),
  },
  examples: [{ params: { sample_size: 2, random_seed: 1 }, input: "a\nb\nc\n", output: ["a", "b"] }],
  build: ({ sample_size, random_seed }) => ({
    countsLines: false,
    start: (lines) => reservoir(sample_size, random_seed === undefined ? Math.random : seeded(random_seed), lines),
  }),
});

function reservoir<Batch>(wanted: number, random: () => number, lines: BatchAccess<Batch>): Stage<Batch> {
  const kept: { order: number; line: Batch }[] = [];
  let seen = 0;
  return {
    push(batch) {
      const size = lines.size(batch);
      let passed = 0;
      for (let index = 0; index < size; index++) {
        if (lines.isBlank(batch, index)) continue;
        const slot = ++seen <= wanted ? seen - 1 : Math.floor(random() * seen);
        if (slot >= wanted) continue;
        if (slot < kept.length) lines.discard(kept[slot].line);
        kept[slot] = { order: seen, line: lines.detach(batch, index) };
        if (index > passed) lines.discard(lines.slice(batch, passed, index));
        passed = index + 1;
      }
      lines.discard(lines.slice(batch, passed, size));
    },
    end(emit) {
      for (const { line } of kept.sort((a, b) => a.order - b.order)) emit(line);
    },
  };
}

/** Marsaglia's xorshift128, from the seed's hash. */
function seeded(seed: number | bigint): () => number {
  let { high: x, low: y, extra: z } = keyOf(`${seed}`);
  let w = keyOf(`${seed}:`).low | 1;
  const next = (): number => {
    const t = x ^ (x << 11);
    [x, y, z] = [y, z, w];
    w ^= (w >>> 19) ^ t ^ (t >>> 8);
    return w >>> 0;
  };
  return () => (next() * 2 ** 21 + (next() >>> 11)) / 2 ** 53;
}
