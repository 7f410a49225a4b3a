// npm run bench -- [--events N] [--rounds N] [--only PART,…] [--peers NAME,…] [--against DIST]
//                  [--data DIR] [--chart FILE]
import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { drawChart } from "./chart.mjs";
import { latency, memory } from "./embedding.mjs";
import { benchIngest } from "./ingest.mjs";
import { here, isPinned, works } from "./process.mjs";
import { benchPython } from "./python.mjs";
import { druid, fileToFile, toObjects, wide } from "./throughput.mjs";

const options = Object.fromEntries(
  ["events", "rounds", "only", "peers", "against", "data", "chart"].map((name) => [name, { type: "string" }]),
);
const { values: flags } = parseArgs({ options });
const events = Number(flags.events ?? 1_000_000);
const dataDir = resolve(flags.data ?? here(`data/${events}`));
const builds = [{ name: "eventmill", dist: here("../dist") }];
if (flags.against) builds.push({ name: "the other build", dist: resolve(flags.against) });
const settings = { events, dataDir, builds, rounds: Number(flags.rounds ?? 3), peers: flags.peers?.split(",") };

function printRace(results) {
  console.log("| Workload | Tool | Seconds | Peak MB | eventmill's speed |\n|---|---|---|---|---|");
  for (const [workload, contenders] of Object.entries(results)) {
    const ours = contenders.find(({ name }) => name === "eventmill");
    for (const { name, seconds, megabytes } of contenders.toSorted((a, b) => a.seconds - b.seconds)) {
      const ratio = name === ours.name ? "" : `${(seconds / ours.seconds).toFixed(2)}×`;
      console.log(`| ${workload} | ${name} | ${seconds.toFixed(2)} | ${Math.round(megabytes) || "?"} | ${ratio} |`);
    }
  }
}

function printRows(rows) {
  console.log("| Measure | Result |\n|---|---|");
  for (const { measure, value, unit } of rows) console.log(`| ${measure} | ${value} ${unit} |`);
}

const PARTS = {
  async files() {
    const results = await fileToFile(settings);
    printRace(results);
    const chart = flags.chart ?? join(dataDir, "chart.svg");
    writeFileSync(chart, drawChart(results, events));
    console.log(`\nThe chart is in ${chart}.`);
  },
  objects: async () => printRace(await toObjects(settings)),
  wide: async () => printRace(await wide(settings)),
  latency: async () => printRows(await latency(settings)),
  memory: () => printRows(memory(settings)),
  druid: async () => printRows(await druid(settings)),
  python: async () =>
    works("python3", "--version") ? printRows(await benchPython(settings)) : console.log("Skipped: it needs python3."),
  ingest: async () => (isPinned ? printRows(await benchIngest(settings)) : console.log("Skipped: it needs taskset.")),
};

const parts = flags.only?.split(",") ?? Object.keys(PARTS);
const unknown = parts.find((part) => !Object.hasOwn(PARTS, part));
if (unknown) throw new Error(`there is no part "${unknown}"; the parts are ${Object.keys(PARTS).join(", ")}`);
if (!existsSync(join(dataDir, "manifest.json")))
  execFileSync(process.execPath, [here("generate.mjs"), dataDir, `${events}`], { stdio: "inherit" });

console.log(
  `${events} events; Node ${process.version}; ${cpus()[0].model}; ${isPinned ? "pinned to one core" : "not pinned"}.`,
);
for (const part of parts) {
  console.log(`\n## ${part}\n`);
  await PARTS[part]();
}
