// Ways to run a case and check its result.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { EventmillError, files, runPipeline } from "eventmill";

export const ladder = (largest) => [largest / 10, largest];
const nowhere = () => new Writable({ write: (_chunk, _encoding, done) => done() });

/** Checks that the records on both sides of a bad one come out, and how it was rejected. */
export async function survives(config, input, codes, counts = { emitted: 2 }) {
  const rejected = [];
  const ends = [];
  const run = runPipeline(config, input, { onReject: ({ code }) => rejected.push(code), onWarning() {} });
  for await (const { n } of run) ends[Math.min(ends.length, 1)] = n;
  assert.deepEqual({ ends, rejected }, { ends: ["first", "last"], rejected: codes });
  checkCounts(run, counts);
}

/** Writes the events to nowhere, and checks the counts. */
export async function drain(config, input, counts) {
  const run = runPipeline(config, input, { onReject() {}, onWarning() {} });
  await run.writeTo(nowhere());
  checkCounts(run, counts);
}

export function checkCounts({ stats }, counts) {
  for (const [name, count] of Object.entries(counts)) assert.equal(stats[name], count, name);
}

/**
 * A case whose input is made in another process and read from a file, so that the figures are the library's own.
 * `expected(size)` gives counts, the codes of the `rejects`, and the code of the `error` that ends the run.
 */
export function fileCase({ sizes = [1], config, content, expected, asObjects, writing }) {
  return {
    sizes,
    prepare: (size, folder) => writeFileSync(join(folder, "in"), content(size)),
    async run(size, folder) {
      const { rejects = [], error, ...counts } = expected(size);
      const codes = new Set();
      const stalls = monitorEventLoopDelay();
      stalls.enable();
      const run = runPipeline(config, files(folder), { onReject: ({ code }) => codes.add(code), onWarning() {} });
      let failure;
      try {
        if (asObjects) for await (const _event of run);
        else await run.writeTo(nowhere(), writing);
      } catch (caught) {
        if (!(caught instanceof EventmillError) || caught.code !== error) throw caught;
        failure = caught.code;
      }
      await sleep(20);
      assert.deepEqual({ rejects: [...codes], error: failure }, { rejects, error });
      checkCounts(run, { emitted: run.stats.read, ...counts });
      return `${error ?? rejects[0] ?? "handled"}; longest stall ${Math.round(stalls.max / 1e6)} ms`;
    },
  };
}
