// What runs inside a measured process: node probes.mjs DIST PROBE WORKLOAD INPUT. Each prints one number.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";

const [dist, probe, workload, input] = process.argv.slice(2);
const { compile, files, runPipeline } = await import(pathToFileURL(`${dist}/index.js`));
const config = JSON.parse(readFileSync(new URL(`configs/${workload}.json`, import.meta.url), "utf8"));

async function count(run) {
  let events = 0;
  for await (const _event of run) events++;
  return events;
}

/** The longest time between two turns of the event loop, in milliseconds. */
async function longestStall(source) {
  let longest = 0;
  let last = performance.now();
  const turn = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(turn, 1);
  await count(runPipeline(config, source, { filename: input }));
  turn();
  clearInterval(timer);
  return longest;
}

/** Runs a second on a body of ten events, after one second's warm-up. */
async function smallRuns() {
  const lines = gunzipSync(readFileSync(input).subarray(0, 8192), { finishFlush: 2 }).toString().split("\n");
  const body = Buffer.from(`${lines.slice(0, 10).join("\n")}\n`);
  const pipeline = compile(config.filter(([name]) => name !== "gunzip"));
  const runFor = async (seconds) => {
    let runs = 0;
    for (const end = performance.now() + 1000 * seconds; performance.now() < end; runs++) {
      if ((await pipeline.run(body, { filename: "body" }).toArray()).length === 0) throw new Error("no events");
    }
    return runs / seconds;
  };
  await runFor(1);
  return runFor(2);
}

const PROBES = {
  objects: () => count(runPipeline(config, files(input))),
  stallOnFile: () => longestStall(files(input)),
  stallOnBuffer: () => longestStall(readFileSync(input)),
  smallRuns,
};

console.log(await PROBES[probe]());
