// npm run bench -- [--events N] [--rounds N] [--only PART,…] [--workloads NAME,…] [--peers NAME,…] [--cores N,…]
//                  [--against DIST]… [--data DIR] [--chart FILE] [--files N]
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { drawChart } from "./chart.mjs";
import { completeData } from "./data.mjs";
import { latency, memory } from "./embedding.mjs";
import { benchIngest } from "./ingest.mjs";
import { benchRequests } from "./key-store-requests.mjs";
import { benchMessages } from "./messages.mjs";
import { toParquet } from "./parquet.mjs";
import { PEER_NAMES } from "./peers.mjs";
import { benchPlayground } from "./playground.mjs";
import { here, isPinned, median, mostCores, works } from "./process.mjs";
import { benchPython } from "./python.mjs";
import { queries } from "./queries.mjs";
import { accessLog, fileToFile, nested, toObjects, variety, WORKLOADS, wide } from "./throughput.mjs";
import { benchTinyFiles } from "./tiny-files.mjs";

const options = Object.fromEntries(
  ["events", "rounds", "only", "workloads", "peers", "cores", "data", "chart", "files"].map((name) => [
    name,
    { type: "string" },
  ]),
);
const { values: flags } = parseArgs({ options: { ...options, against: { type: "string", multiple: true } } });
const events = Number(flags.events ?? 1_000_000);
const rounds = Number(flags.rounds ?? 3);
const dataDir = resolve(flags.data ?? here(`data/${events}`));
const cores = flags.cores?.split(",").map(Number) ?? (mostCores > 1 ? [1, 2] : [1]);
if (!cores.every((count) => Number.isInteger(count) && count >= 1 && count <= mostCores))
  throw new Error(`--cores takes numbers from 1 to ${mostCores}, which is as many as taskset can give here`);
const otherBuild = (dist) => ({ name: `${basename(dist.replace(/[\\/]dist$/, ""))} build`, dist });
const builds = [
  { name: "eventmill", dist: here("../dist") },
  ...(flags.against ?? []).map((path) => otherBuild(resolve(path))),
];

/** The names in a flag's list, or all that are known. */
function chosen(list, known, kind) {
  const names = list?.split(",").filter(Boolean) ?? known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`there is no ${kind} "${unknown}"; the ${kind}s are ${known.join(", ")}`);
  return names;
}

/** The settings, less the builds of other commits that are too old to take these arguments. */
function withBuildsFor(...args) {
  const takes = ({ dist }, at) => at === 0 || works(process.execPath, join(dist, "cli.js"), ...args);
  return { ...settings, builds: builds.filter(takes) };
}

function speedCells(ratios) {
  const range = [Math.min(...ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2)).join("–");
  return [`${median(ratios).toFixed(2)}×`, ratios.length > 1 ? range : "one round"];
}

function printRaces(races) {
  console.log(
    "| Workload | Cores | Tool | Seconds | Peak MB | eventmill's speed | Range |\n|---|---|---|---|---|---|---|",
  );
  for (const { workload, cores, contenders } of races) {
    for (const { name, seconds, megabytes, ratios } of contenders.toSorted((a, b) => a.seconds - b.seconds)) {
      const speed = name === "eventmill" ? ["", ""] : speedCells(ratios);
      const cells = [
        workload,
        isPinned ? cores : "any",
        name,
        seconds.toFixed(2),
        Math.round(megabytes) || "?",
        ...speed,
      ];
      console.log(`| ${cells.join(" | ")} |`);
    }
  }
}

function printRows(rows) {
  console.log("| Measure | Result |\n|---|---|");
  for (const { measure, value, unit } of rows) console.log(`| ${measure} | ${value} ${unit} |`);
}

const PARTS = {
  async files() {
    const races = await fileToFile(settings);
    printRaces(races);
    const chart = flags.chart ?? join(dataDir, "chart.svg");
    writeFileSync(chart, drawChart(races, events));
    console.log(`\nThe chart is in ${chart}.`);
  },
  objects: async () => printRaces(await toObjects(settings)),
  parquet: async () =>
    works("duckdb", "--version")
      ? printRaces(await toParquet(withBuildsFor("query", "SELECT 1", "--format", "parquet")))
      : console.log("Skipped: it needs duckdb."),
  nested: async () => printRaces(await nested(withBuildsFor("check", here("configs/nested.json")))),
  access: async () => printRaces(await accessLog(withBuildsFor("check", here("configs/access.json")))),
  wide: async () => printRaces(await wide(settings)),
  variety: async () => printRaces(await variety(settings)),
  queries: async () => printRaces(await queries(withBuildsFor("query", "SELECT 1"))),
  latency: async () => printRows(await latency(settings)),
  messages: async () => printRows(await benchMessages(settings)),
  requests: async () => printRows(await benchRequests(settings)),
  memory: () => printRows(memory(settings)),
  python: async () =>
    works("python3", "--version") ? printRows(await benchPython(settings)) : console.log("Skipped: it needs python3."),
  ingest: async () => (isPinned ? printRows(await benchIngest(settings)) : console.log("Skipped: it needs taskset.")),
  playground: async () =>
    works("chromium", "--version")
      ? printRows(await benchPlayground(settings))
      : console.log("Skipped: it needs chromium."),
  tiny: () => printRows(benchTinyFiles({ ...settings, files: Number(flags.files ?? 10_000) })),
};

const parts = chosen(flags.only, Object.keys(PARTS), "part");
const peers = chosen(flags.peers, PEER_NAMES, "peer");
const workloads = chosen(flags.workloads, WORKLOADS, "workload");
const manifest = completeData(dataDir, events);
const settings = { events, rounds, dataDir, builds, cores, peers, workloads, manifest };

console.log(`${events} events; Node ${process.version}; ${cpus()[0].model}; ${isPinned ? "pinned" : "not pinned"}.`);
console.log(`Rounds: ${rounds}. Seconds and megabytes are medians, and a speed is the median of each round's ratio.`);
for (const part of parts) {
  console.log(`\n## ${part}\n`);
  await PARTS[part]();
}
