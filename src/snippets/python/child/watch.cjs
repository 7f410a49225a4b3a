// Pyodide's watcher, on a thread of its own; watch.py is an installed Python's. ../child.ts says what a watcher does.
const { writeSync } = require("node:fs");
const { workerData: progress } = require("node:worker_threads");

const BEATS = 3;
const BEAT_MS = 50;

setInterval(() => {
  const task = progress[0];
  try {
    if (task) writeSync(BEATS, `${task}\n`);
  } catch (error) {
    if (error.code !== "EAGAIN") process.kill(process.pid, "SIGKILL");
  }
}, BEAT_MS);
