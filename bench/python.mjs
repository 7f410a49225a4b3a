// Code in configs against a plain CPython script, as whole processes on the mobile workload's data.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const CLI = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const PEER = fileURLToPath(new URL("peers/snippet.py", import.meta.url));
const START_UP_RUNS = 3;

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

/** Start-up is the time of a run on one event; rates leave it out, on both sides. */
export async function benchPython({ dataDir, events }) {
  const folder = mkdtempSync(join(tmpdir(), "eventmill-bench-"));
  const [config, output, oneEvent] = ["config.json", "out.ndjson", "one.ndjson.gz"].map((name) => join(folder, name));
  const data = join(dataDir, "mobile.ndjson.gz");
  const peer = (task, input) => secondsOf("python3", [PEER, task.name, input, output]);
  const ours = ({ language, flags }, task, input) => {
    const step = task.step({ code: task[language], language });
    writeFileSync(config, JSON.stringify([["gunzip"], ["decode"], ["json_load"], step, ["json_dump"]]));
    return secondsOf(process.execPath, [CLI, "-c", config, "-i", input, "-o", output, "--no-dedupe", ...flags]);
  };
  const rows = [];
  const startUp = (name, run) => {
    const seconds = Math.min(...Array.from({ length: START_UP_RUNS }, () => run(TASKS[0], oneEvent)));
    rows.push({ measure: `start-up, ${name}`, value: Math.round(seconds * 1000), unit: "ms" });
    return seconds;
  };
  try {
    writeFileSync(oneEvent, gzipSync('{"event_name":"share"}\n'));
    const peerStartUp = startUp("CPython script", peer);
    const startUps = RUNNERS.map((runner) => startUp(runner.name, (task, input) => ours(runner, task, input)));
    for (const task of TASKS) {
      const peerRate = events / (peer(task, data) - peerStartUp);
      const expected = await digestOf(output);
      rows.push({ measure: `${task.title}, CPython script`, value: Math.round(peerRate), unit: "events/s" });
      for (const [index, runner] of RUNNERS.entries()) {
        const rate = events / (ours(runner, task, data) - startUps[index]);
        const measure = `${task.title}, ${runner.name}`;
        if ((await digestOf(output)) !== expected) throw new Error(`${measure}: the output differs from the script's`);
        rows.push({ measure, value: Math.round(rate), unit: "events/s" });
        rows.push({ measure: `${measure}, speed`, value: Number((rate / peerRate).toFixed(2)), unit: "× CPython" });
      }
    }
    return rows;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function secondsOf(command, args) {
  const start = performance.now();
  execFileSync(command, args, { stdio: "pipe" });
  return (performance.now() - start) / 1000;
}

/** Of the events in order, without the token, which the script does not make. */
async function digestOf(path) {
  const hash = createHash("sha256");
  for await (const line of createInterface({ input: createReadStream(path) })) {
    hash.update(JSON.stringify({ ...JSON.parse(line), __ia__unique__token__: undefined }));
  }
  return hash.digest("hex");
}
