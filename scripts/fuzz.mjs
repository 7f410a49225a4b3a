// Runs every property test with fresh seeds, one at a time.
//   npm run fuzz [-- MINUTES [FILTER…]]     Ten minutes in all by default. A filter picks files by their path.
// A failure prints its seed and counterexample.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const VITEST = fileURLToPath(new URL("../node_modules/vitest/vitest.mjs", import.meta.url));
/** Time for a test to shrink a counterexample, or to check several properties. */
const TIMEOUT_FACTOR = 10;
/** Many properties lie among the plain tests of their subject. */
const CHECKS_PROPERTIES = /\/(?:support\/property|same-as-rows)\.ts"/;

const [minutes = "10", ...filters] = process.argv.slice(2);
if (!(Number(minutes) > 0)) throw new Error(`The first argument is a number of minutes, not "${minutes}".`);
const files = readdirSync("test", { recursive: true })
  .map((path) => join("test", path))
  .filter((path) => path.endsWith(".test.ts") && (filters.length === 0 || filters.some((part) => path.includes(part))))
  .filter((path) => path.endsWith(".property.test.ts") || CHECKS_PROPERTIES.test(readFileSync(path, "utf8")));
if (files.length === 0) throw new Error(`No file with properties matches ${filters.join(" or ")}.`);

function vitest(env, options, stdio) {
  const command = [VITEST, "run", "--no-file-parallelism", ...options, ...files];
  return spawnSync(process.execPath, command, { env: { ...process.env, ...env }, stdio }).status ?? 1;
}

/** Tests are made in loops, so only running them tells how many properties there are. */
function countProperties() {
  const folder = mkdtempSync(join(tmpdir(), "eventmill-fuzz-"));
  const tally = join(folder, "tally");
  try {
    if (vitest({ EVENTMILL_FUZZ_TALLY: tally }, ["--reporter=dot"], ["ignore", "ignore", "inherit"]) !== 0)
      process.exit(1);
    return readFileSync(tally).length;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const count = countProperties();
const seconds = (60 * minutes) / count;
console.log(`${count} properties in ${files.length} files, ${seconds.toFixed(1)} s each`);
const timeout = Math.ceil(120_000 + TIMEOUT_FACTOR * 1000 * seconds);
process.exitCode = vitest({ EVENTMILL_FUZZ_SECONDS: `${seconds}` }, [`--testTimeout=${timeout}`], "inherit");
