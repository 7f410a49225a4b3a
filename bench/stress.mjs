// Hostile and growing inputs, each in a process of its own with a 256 MB heap and 64 open files at most.
//   npm run stress [-- NAME…]     A name picks the cases that contain it.
// It fails on a wrong result. Time and memory are printed, not judged.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cases } from "./stress/cases.mjs";

const RUNNER = fileURLToPath(new URL("stress/run-case.mjs", import.meta.url));
/** Five minutes of CPU time stand for a hang. */
const LIMITED = 'ulimit -n 64 && ulimit -t 300 && exec "$@"';

function measure(name, size) {
  const folder = mkdtempSync(join(tmpdir(), "eventmill-stress-"));
  try {
    // A child's peak memory starts at its parent's, so this process makes no input itself.
    if (cases[name].prepare) execFileSync(process.execPath, [RUNNER, name, `${size}`, folder, "prepare"]);
    const command = [process.execPath, "--max-old-space-size=256", "--expose-gc", RUNNER, name, `${size}`, folder];
    const { stdout, stderr, status, signal } = spawnSync("sh", ["-c", LIMITED, "sh", ...command], { encoding: "utf8" });
    return status === 0 ? JSON.parse(stdout) : { problem: `${signal ?? `exit ${status}`}\n${stderr.slice(0, 1500)}` };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function printRow(name, figures, note = "") {
  console.log(`${name.padEnd(56)}${figures.map((figure) => `${figure}`.padStart(12)).join("")}  ${note}`.trimEnd());
}

const picked = process.argv.slice(2);
const names = Object.keys(cases).filter((name) => picked.length === 0 || picked.some((part) => name.includes(part)));
if (names.length === 0) throw new Error(`No case matches. The cases are:\n${Object.keys(cases).join("\n")}`);

printRow("case", ["size", "wall s", "CPU s", "peak MB", "CPU growth"]);
for (const name of names) {
  let previous;
  for (const size of cases[name].sizes) {
    const result = measure(name, size);
    const label = size.toLocaleString("en").replace(/,000,000,000$/, " G");
    if (result.problem) {
      printRow(name, [label], `FAILED: ${result.problem}`);
      process.exitCode = 1;
    } else {
      const growth = previous?.cpu ? `${(result.cpu / previous.cpu).toFixed(1)}x` : "";
      printRow(
        name,
        [label, result.wall.toFixed(2), result.cpu.toFixed(2), Math.round(result.peak), growth],
        result.note,
      );
    }
    previous = result;
  }
}
