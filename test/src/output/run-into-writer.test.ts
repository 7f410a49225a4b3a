import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { memoryStore, runPipeline } from "../../../api/index.ts";
import { OutputWriter } from "../../../src/output/output-writer.ts";
import { PipelineRun } from "../../../src/run/run.ts";
import { byType, jsonArray, memorySinks } from "./support.ts";

const LOAD = [["json_load"]];
const LINES = [0, 1, 2, 3].map((n) => `{"type":"${n % 2 ? "odd" : "even"}","n":${n}}\n`);
const numbers = (events) => events.map(({ n }) => n);

/** Each line is a batch of its own. `then` runs once they have all been taken. */
async function* slowly(then = () => {}) {
  for (const line of LINES) {
    yield line;
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  await then();
}

/** The events whose keys are not in the store. It stores none itself. */
async function undelivered(dedupe) {
  return numbers(await runPipeline(LOAD, LINES.join(""), { dedupe, commit: "manual" }).toArray());
}

function write(run, sinks, settings) {
  return PipelineRun.internalsOf(run).write(
    new OutputWriter({ open: sinks.open, sinksKeepChunks: false, ...settings }),
  );
}

test("a run is routed and encoded, and batches that an encoder keeps are not overwritten", async () => {
  const sinks = memorySinks();
  await write(runPipeline(LOAD, slowly()), sinks, { router: byType, format: jsonArray });
  const { even, odd } = sinks.texts();
  expect([numbers(JSON.parse(even)), numbers(JSON.parse(odd))]).toEqual([
    [0, 2],
    [1, 3],
  ]);
  await write(runPipeline(LOAD, slowly()), sinks, { format: jsonArray });
  expect(numbers(JSON.parse(sinks.texts()[""]))).toEqual([0, 1, 2, 3]);
});

test("when one routed output fails, only the earlier batches count as delivered", async () => {
  const dedupe = memoryStore();
  const sinks = memorySinks((_, chunk) => chunk.includes('"n":2') && Promise.reject(new Error("disk full")));
  await expect(write(runPipeline(LOAD, slowly(), { dedupe }), sinks, { router: byType })).rejects.toThrow("disk full");
  expect([await undelivered(dedupe), sinks.ended]).toEqual([[2, 3], {}]);
});

describe.each([
  ["a buffering format", { format: jsonArray }, (bytes) => JSON.parse(bytes)],
  ["gzip", { gzip: true }, (bytes) => JSON.parse(`[${`${gunzipSync(bytes)}`.trim().split("\n")}]`)],
])("events that %s holds back", (_, settings, decode) => {
  test("count as delivered only when the output is complete, even after commit()", async () => {
    const dedupe = memoryStore();
    let early = [];
    const input = slowly(async () => {
      await run.commit();
      early = await undelivered(dedupe);
    });
    const run = runPipeline(LOAD, input, { dedupe });
    await write(run, memorySinks(), settings);
    expect([early, await undelivered(dedupe)]).toEqual([[0, 1, 2, 3], []]);
  });

  test("wait for a manual commit", async () => {
    const dedupe = memoryStore();
    const run = runPipeline(LOAD, slowly(), { dedupe, commit: "manual" });
    await write(run, memorySinks(), settings);
    expect(await undelivered(dedupe)).toEqual([0, 1, 2, 3]);
    await run.commit();
    expect(await undelivered(dedupe)).toEqual([]);
  });

  test("never count if the output fails", async () => {
    const dedupe = memoryStore();
    const run = runPipeline(LOAD, slowly(), { dedupe });
    const sinks = memorySinks(() => Promise.reject(new Error("disk full")));
    await expect(write(run, sinks, settings)).rejects.toThrow("disk full");
    await run.commit();
    expect(await undelivered(dedupe)).toEqual([0, 1, 2, 3]);
  });

  test("never count if the run is aborted", async () => {
    const [dedupe, controller, sinks] = [memoryStore(), new AbortController(), memorySinks()];
    const run = runPipeline(
      LOAD,
      slowly(() => controller.abort()),
      { dedupe, signal: controller.signal },
    );
    await expect(write(run, sinks, settings)).rejects.toMatchObject({ name: "AbortError" });
    expect([await undelivered(dedupe), sinks.ended]).toEqual([[0, 1, 2, 3], {}]);
  });

  test("are written, and count, if the source fails after them", async () => {
    const [dedupe, sinks] = [memoryStore(), memorySinks()];
    const run = runPipeline(
      LOAD,
      slowly(() => Promise.reject(new Error("cut"))),
      { dedupe },
    );
    await expect(write(run, sinks, settings)).rejects.toThrow("cut");
    expect([numbers(decode(sinks.ended[""])), await undelivered(dedupe)]).toEqual([[0, 1, 2, 3], []]);
  });
});

test("a run that is used up leaves a second stream untouched", async () => {
  const run = runPipeline(LOAD, LINES[0]);
  await run.toArray();
  const output = new WritableStream();
  await expect(run.writeTo(output)).rejects.toMatchObject({ code: "run_used" });
  expect(output.locked).toBe(false);
});
