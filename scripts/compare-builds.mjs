// Runs seeded random configs and inputs through this build and another, and fails on any difference in their events,
// rejects, warnings, counts, errors or traces. It is the check for a change that must alter no result.
//   npm run compare -- OTHER_DIST [COUNT [SEED]]
import { resolve } from "node:path";
import { Writable } from "node:stream";
import { pathToFileURL } from "node:url";
import { inspect, isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { configFor } from "./compare-builds/configs.mjs";
import { FORMATS, inputFor } from "./compare-builds/inputs.mjs";

const SHOWN_DIFFERENCES = 5;

const [otherDist, count = "3000", seed = "1"] = process.argv.slice(2);
if (!otherDist) throw new Error("Name the dist folder of the build to compare with.");

async function load(dist) {
  const entry = (name) => import(pathToFileURL(resolve(dist, name)));
  return { ...(await entry("index.js")), ...(await entry("testing.js")) };
}

const CONSUMERS = {
  async events(run, items) {
    for await (const event of run) items.push(event);
  },
  async batches(run, items) {
    for await (const batch of run.batches()) for (const event of batch) items.push(event);
  },
  async lines(run, items) {
    for await (const line of run.lines()) items.push(line);
  },
  async writeTo(run, items) {
    const chunks = [];
    const output = new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
    await run.writeTo(output).finally(() => items.push(`${Buffer.concat(chunks)}`));
  },
};

const anyCase = fc.tuple(fc.constantFrom(...FORMATS), fc.constantFrom(false, false, true)).chain((kind) =>
  fc.record({
    config: configFor(...kind),
    input: inputFor(...kind),
    consumer: fc.constantFrom(...Object.keys(CONSUMERS)),
    dedupe: fc.constantFrom("own", "own", "shared", "off"),
    takesRejects: fc.constantFrom(true, true, true, true, false),
    limits: fc.constantFrom(undefined, undefined, undefined, { recordBytes: 150, depth: 2 }),
  }),
);

const describeError = ({ name, code, message }) => ({ name, code, message });

async function outcomeOf(build, { config, input, consumer, dedupe, takesRejects, limits }) {
  const outcome = { items: [], rejects: [], warnings: [], stats: [] };
  const options = { limits, fileDate: "2024-03-02", filename: "input", int64: "bigint" };
  const runOptions = {
    ...options,
    dedupe: dedupe === "shared" ? build.memoryStore() : dedupe === "own",
    onReject: takesRejects ? (reject) => outcome.rejects.push(reject) : undefined,
    onWarning: (warning) => outcome.warnings.push(warning),
  };
  outcome.diagnostics = await build.checkConfig(config);
  // Not its warnings about the source: those depend on how far it has read when it stops.
  outcome.trace = await build.trace(config, input(), options).then(({ records }) => records, describeError);
  // A second pass shows what the first left in a shared store.
  for (let pass = dedupe === "shared" ? 2 : 1; pass > 0; pass--) {
    let run;
    try {
      run = build.runPipeline(config, input(), runOptions);
      await CONSUMERS[consumer](run, outcome.items);
    } catch (error) {
      outcome.error = { ...describeError(error), isThrownAtOnce: !run };
    }
    outcome.stats.push(run?.stats);
  }
  return outcome;
}

/** The path to the first place where two values differ, and what each has there. */
function firstDifference(ours, theirs, path = []) {
  if (typeof ours !== "object" || typeof theirs !== "object" || !ours || !theirs) return { path, ours, theirs };
  const key = Object.keys({ ...ours, ...theirs }).find((each) => !isDeepStrictEqual(ours[each], theirs[each]));
  return key === undefined ? { path, ours, theirs } : firstDifference(ours[key], theirs[key], [...path, key]);
}

const builds = [await load("dist"), await load(otherDist)];
const totals = { cases: 0, differences: 0, errors: 0, emitted: 0, added: 0, duplicates: 0, filtered: 0, rejected: 0 };
for (; totals.cases < Number(count); totals.cases++) {
  const caseSeed = Number(seed) + totals.cases;
  const [{ config: drawn, ...rest }] = fc.sample(anyCase, { seed: caseSeed, numRuns: 1, unbiased: true });
  const config = JSON.parse(JSON.stringify(drawn));
  const ours = await outcomeOf(builds[0], { config, ...rest });
  const theirs = await outcomeOf(builds[1], { config, ...rest });
  if (ours.error) totals.errors++;
  for (const [name, value] of Object.entries(ours.stats[0] ?? {})) if (name in totals) totals[name] += value;
  if (isDeepStrictEqual(ours, theirs) || ++totals.differences > SHOWN_DIFFERENCES) continue;
  console.log(`Seed ${caseSeed}: ${JSON.stringify({ config, ...rest })}`);
  console.log(inspect(firstDifference(ours, theirs), { depth: 4, maxStringLength: 600, maxArrayLength: 5 }));
}
console.log(totals);
process.exitCode = totals.differences > 0 ? 1 : 0;
