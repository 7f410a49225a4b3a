import { expect, test } from "vitest";
import { memoryStore } from "../../../api/index.ts";
import { inChunks, ndjson, outcome } from "../../support/run.ts";

const INPUT = ndjson([1, 2, 3, 1].map((n) => ({ n })));

test.each([
  ["tail", { sample_size: 2 }, [2, 3]],
  ["sample", { sample_size: 4, random_seed: 1 }, [1, 2, 3]],
])("a shared store drops a repeat of an event that %s is holding, in any chunks", async (name, params, expected) => {
  for (const size of [8, 1000]) {
    const config = [["json_load"], ["json_dump"], [name, params]];
    const { items, stats } = await outcome(config, inChunks(INPUT, [size]), { dedupe: memoryStore() });
    expect(items.map((line) => JSON.parse(line).n)).toEqual(expected);
    expect(stats.duplicates).toBe(1);
  }
});
