import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

const CLI = resolve("dist/cli.js");

/** A temporary folder holding `files`, in which the built command can be run. */
export function workspace(files = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "eventmill-cli-"));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  const path = (name) => join(cwd, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), Array.isArray(content) ? JSON.stringify(content) : content);
  }
  return {
    path,
    read: (name) => readFileSync(path(name), "utf8"),
    list: () => readdirSync(cwd).sort(),
    /** Runs a line of bash in which `eventmill` is the command. */
    shell(line) {
      const script = `set -o pipefail; eventmill() { "$NODE" "$CLI" "$@"; }; ${line}`;
      const env = { ...process.env, NODE: process.execPath, CLI };
      return spawnSync("bash", ["-c", script], { cwd, env, encoding: "utf8", timeout: 20_000, maxBuffer: 1 << 28 });
    },
    start(...args) {
      const child = spawn(process.execPath, [CLI, ...args], { cwd });
      onTestFinished(() => void child.kill("SIGKILL"));
      let stderr = "";
      child.stdin.on("error", () => {});
      child.stderr.on("data", (chunk) => {
        stderr += chunk;
      });
      const ended = Promise.all([once(child, "exit"), once(child.stderr, "end")]);
      return { child, ended: ended.then(([[status, signal]]) => ({ status, signal, stderr })) };
    },
  };
}

/** NDJSON as events, without their tokens. */
export function eventsIn(text) {
  const lines = text.split("\n").filter(Boolean);
  return lines.map((line) => JSON.parse(line)).map(({ __ia__unique__token__, ...event }) => event);
}

export function numberedEvents(count) {
  return Array.from({ length: count }, (_, n) => `{"n":${n}}\n`).join("");
}
