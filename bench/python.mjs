// Code in configs against a plain CPython script, as whole processes on the mobile workload's data.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const PEER = fileURLToPath(new URL("peers/snippet.py", import.meta.url));

const labelSlow = (params) => [
  "if_then_otherwise",
  { condition: ["bool_eval", params], then: [["add_label", { column: "slow", label: "yes" }]] },
];

const TASKS = [
  {
    name: "snippet",
    title: "one-line snippet",
    step: (params) => ["code_snippet", params],
    python: "line['action'] = line['event_name'].upper()",
    javascript: "line.action = line.event_name.toUpperCase()",
  },
  {
    name: "whole_event",
    title: "snippet over every column",
    step: (params) => ["code_snippet", params],
    python: "line['blanks'] = [key for key, value in line.items() if value == 'n/a']",
    javascript: "line.blanks = Object.keys(line).filter((key) => line[key] === 'n/a')",
  },
  {
    name: "bool_eval",
    title: "bool_eval",
    step: labelSlow,
    python: "line['duration_ms'] > 30000 and line['os'] == 'ios'",
    javascript: "line.duration_ms > 30000 && line.os === 'ios'",
  },
];

const RUNNERS = [
  { name: "Pyodide", language: "python", flags: [] },
  { name: "--python python3", language: "python", flags: ["--python", "python3"] },
  { name: "JavaScript", language: "javascript", flags: [] },
];

/**
 * Start-up is the time to the first output, and a rate is that of the rest of the same run:
 * subtracting one run from another would leave mostly the noise of Pyodide's start.
 */
export async function benchPython({ dataDir, events }) {
  const folder = mkdtempSync(join(tmpdir(), "eventmill-bench-"));
  const config = join(folder, "config.json");
  const data = join(dataDir, "mobile.ndjson.gz");
  const startUps = new Map();
  const rows = [];
  const record = (task, name, { startUpMs, rate }) => {
    startUps.set(name, Math.min(startUpMs, startUps.get(name) ?? Infinity));
    rows.push({ measure: `${task.title}, ${name}`, value: Math.round(rate), unit: "events/s" });
  };
  try {
    for (const task of TASKS) {
      const peer = await measure("python3", [PEER, task.name, data], events);
      record(task, "CPython script", peer);
      for (const { name, language, flags } of RUNNERS) {
        const step = task.step({ code: task[language], language });
        writeFileSync(config, JSON.stringify([["gunzip"], ["decode"], ["json_load"], step, ["json_dump"]]));
        const ours = await measure(
          process.execPath,
          [CLI, "-c", config, "-i", data, "--no-dedupe", "--threads=1", ...flags],
          events,
        );
        if (ours.digest !== peer.digest) throw new Error(`${task.title}, ${name}: the output is not the script's`);
        record(task, name, ours);
        const ratio = Number((ours.rate / peer.rate).toFixed(2));
        rows.push({ measure: `${task.title}, ${name}, speed`, value: ratio, unit: "× CPython" });
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  for (const [name, ms] of startUps) rows.push({ measure: `start-up, ${name}`, value: Math.round(ms), unit: "ms" });
  return rows;
}

async function measure(command, args, events) {
  const startedAt = performance.now();
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"] });
  const chunks = [];
  let firstAt;
  child.stdout.on("data", (chunk) => {
    firstAt ??= performance.now();
    chunks.push(chunk);
  });
  const [errors, [status]] = await Promise.all([text(child.stderr), once(child, "close")]);
  const seconds = (performance.now() - firstAt) / 1000;
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${errors}`);
  const { digest, count } = await digestOf(chunks);
  if (count !== events) throw new Error(`${command} wrote ${count} events, not ${events}`);
  const early = `${chunks[0]}`.split("\n").length - 1;
  return { startUpMs: firstAt - startedAt, rate: (events - early) / seconds, digest };
}

/** Of the events in order, without the token, which the script does not make. */
async function digestOf(chunks) {
  const hash = createHash("sha256");
  let count = 0;
  for await (const line of createInterface({ input: Readable.from(chunks) })) {
    hash.update(JSON.stringify({ ...JSON.parse(line), __ia__unique__token__: undefined }));
    count++;
  }
  return { digest: hash.digest("hex"), count };
}
