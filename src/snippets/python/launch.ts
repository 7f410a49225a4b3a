import { execFile } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { EventmillError } from "../../lib/errors.ts";
import { hostName } from "../../lib/host.ts";
import { importOptional, localRequire } from "../../lib/optional.ts";
import { SOURCES } from "./sources.generated.ts";

/** How to start an interpreter that runs `boot.py`. */
export interface Launch {
  /** For messages. */
  name: string;
  command: string;
  args: string[];
  env: NodeJS.ProcessEnv;
}

/** The first line that `boot.py` reads. Each module comes after those that it imports. */
export function modulesLine(): string {
  const names = ["keys", "snippet", "events", "watch", "serve"] as const;
  return JSON.stringify(Object.fromEntries(names.map((name) => [name, SOURCES[`${name}.py`]])));
}

const ZONE_FOLDER = "/usr/share/zoneinfo";

/** What it takes to find an interpreter and its packages. The host's other variables may hold secrets. */
const INHERITED = /^(?:PATH|HOME|SYSTEMROOT|PYTHONPATH|PYTHONHOME|PYENV_\w+|(?:DY)?LD_LIBRARY_PATH)$/i;

/** Results must not depend on the host's zone or locale, nor the order of a set on chance. */
const FIXED = { TZ: "UTC", PYTHONUTF8: "1", PYTHONHASHSEED: "0" };

export function installedPython(command: string): Launch {
  const inherited = Object.entries(process.env).filter(([name]) => INHERITED.test(name));
  const env = { ...Object.fromEntries(inherited), ...FIXED };
  return { name: `"${command}"`, command, args: ["-c", SOURCES["boot.py"]], env };
}

export async function pyodide(): Promise<Launch> {
  const folder = await importOptional("pyodide", "Python code, without the python option,", findPyodide);
  const zones = existsSync(ZONE_FOLDER) ? realpathSync.native(ZONE_FOLDER) : "";
  const node = hostName === "Node" ? thisNode() : await nodeOnPath();
  const flags = [
    node.hasStablePermissions ? "--permission" : "--experimental-permission",
    ...[folder, zones].filter(Boolean).map((readable) => `--allow-fs-read=${join(readable, "*")}`),
    "--allow-worker",
    "--disallow-code-generation-from-strings",
    "--no-warnings",
  ];
  const args = [...flags, "-e", SOURCES["pyodide.cjs"], folder, zones, SOURCES["watch.cjs"], SOURCES["boot.py"]];
  return { name: "Pyodide", command: node.path, args, env: { TZ: FIXED.TZ } };
}

interface NodeProgram {
  path: string;
  hasStablePermissions: boolean;
}

function thisNode(): NodeProgram {
  return { path: process.execPath, hasStablePermissions: process.allowedNodeEnvironmentFlags.has("--permission") };
}

/** Prints nothing on an old Node, or where Bun or Deno has put itself on the PATH under that name. */
const DESCRIBE_NODE = `const { bun, deno } = process.versions;
  if (!bun && !deno && process.getBuiltinModule) console.log(JSON.stringify({
    path: process.execPath, hasStablePermissions: process.allowedNodeEnvironmentFlags.has("--permission") }));`;

/** Pyodide is confined by Node's permission flags, which Bun and Deno do not have. */
async function nodeOnPath(): Promise<NodeProgram> {
  try {
    return JSON.parse((await promisify(execFile)("node", ["-e", DESCRIBE_NODE])).stdout);
  } catch (cause) {
    const problem = `On ${hostName}, the built-in Python needs Node 20.20 or later on the PATH, and could not start one`;
    const advice = 'Install Node, or set the python option (--python) to an installed Python, such as "python3"';
    throw new EventmillError("python_failed", `${problem}. ${advice}.`, { cause });
  }
}

async function findPyodide(): Promise<string> {
  // The child may read only the real folder. After a stat of a pipe, Node's `resolve` and plain `realpathSync` leave links in.
  return realpathSync.native(dirname(localRequire().resolve("pyodide/package.json")));
}
