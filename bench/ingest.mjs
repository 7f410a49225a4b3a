// `ingest` against `run` on the mobile workload cut into 20 files: whole processes, pinned to cores with taskset.
import { execFile } from "node:child_process";
import { createReadStream, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { createGunzip, gzipSync } from "node:zlib";
import { median, mostCores, pairedRatios, pinTo } from "./process.mjs";

const FILES = 20;
const ROUNDS = 3;
const CLI = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const CONFIG = fileURLToPath(new URL("configs/mobile.json", import.meta.url));
const exec = promisify(execFile);

/** Rows of `{ measure, value, unit }`. Each time is the median of three, and the commands take turns. */
export async function benchIngest({ dataDir, events }) {
  const work = mkdtempSync(join(dataDir, "ingest-"));
  try {
    const [input, scratch] = [join(work, "in"), join(work, "scratch")];
    await cut(join(dataDir, "mobile.ndjson.gz"), input, Math.ceil(events / FILES));
    const shared = ["-c", CONFIG, "-i", input, "--stats"];
    const ingest = ["ingest", ...shared, "-o", join(scratch, "out"), "--state", join(scratch, "state")];
    const commands = [
      { cores: 1, args: ["run", ...shared, "-o", join(scratch, "out.ndjson")] },
      { cores: 1, args: ingest },
      ...(mostCores > 1 ? [{ cores: 2, args: [...ingest, "--concurrency", "2"] }] : []),
    ];
    const times = commands.map(() => []);
    const emitted = new Set();
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, { cores, args }] of commands.entries()) {
        mkdirSync(scratch);
        const [program, ...pin] = pinTo(cores);
        const start = performance.now();
        const { stderr } = await exec(program, [...pin, process.execPath, CLI, ...args]);
        times[index].push((performance.now() - start) / 1000);
        const result = JSON.parse(stderr.trimEnd().split("\n").at(-1));
        emitted.add((result.stats ?? result).emitted);
        rmSync(scratch, { recursive: true });
      }
    }
    if (emitted.size > 1) throw new Error(`run and ingest wrote different numbers of events: ${[...emitted]}`);
    return rowsOf(...times);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function rowsOf(run, one, two) {
  const row = (measure, values, unit) => ({ measure, value: Number(median(values).toFixed(2)), unit });
  return [
    row("run, 20 files, one core", run, "s"),
    row("ingest, 20 files, one core", one, "s"),
    row("ingest's speed against run's", pairedRatios(one, run), "×"),
    ...(two
      ? [row("ingest, 20 files, two cores", two, "s"), row("ingest's speed on two cores", pairedRatios(two, one), "×")]
      : []),
  ];
}

async function cut(path, folder, linesEach) {
  mkdirSync(folder);
  let files = 0;
  const lines = [];
  const flush = () => {
    writeFileSync(join(folder, `mobile-${100 + files++}.ndjson.gz`), gzipSync(`${lines.splice(0).join("\n")}\n`));
  };
  for await (const line of createInterface({ input: createReadStream(path).pipe(createGunzip()) })) {
    if (lines.push(line) === linesEach) flush();
  }
  if (lines.length > 0) flush();
}
