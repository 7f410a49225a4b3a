// Times whole processes, each pinned to one core where the system can do that.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const works = (command, ...args) => spawnSync(command, args, { stdio: "ignore" }).status === 0;
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function lastAllowedCore() {
  return /Cpus_allowed_list:.*?(\d+)$/m.exec(readFileSync("/proc/self/status", "utf8"))[1];
}

export const isPinned = works("taskset", "--version");
const PIN = isPinned ? ["taskset", "-c", lastAllowedCore()] : [];
const MEMORY = works("/usr/bin/time", "-f", "%M", "true") ? ["/usr/bin/time", "-f", "\n%M"] : [];

/** Wall-clock seconds, peak resident megabytes (`NaN` without GNU time) and standard output. */
export function measure(command, cwd) {
  const [program, ...args] = [...MEMORY, ...PIN, ...command];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    encoding: "utf8",
    env: { ...process.env, TZ: "UTC" },
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} failed:\n${stderr}`);
  return {
    seconds,
    megabytes: MEMORY.length > 0 ? Number(stderr.trimEnd().split("\n").at(-1)) / 1024 : Number.NaN,
    stdout,
  };
}

/** A contender this slow runs once: the noise is small beside its distance. */
const SLOW_SECONDS = 15;

/** Runs the contenders in turn, round after round, and gives each its medians. `check` sees each one's first result. */
export async function race(contenders, { rounds, cwd, before = () => {} }) {
  const results = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, { command, check }] of contenders.entries()) {
      if (results[index][0]?.seconds > SLOW_SECONDS) continue;
      before();
      results[index].push(measure(command, cwd));
      if (round === 0) await check?.(results[index][0]);
    }
  }
  return contenders.map(({ name }, index) => ({
    name,
    seconds: median(results[index].map(({ seconds }) => seconds)),
    megabytes: median(results[index].map(({ megabytes }) => megabytes)),
  }));
}
