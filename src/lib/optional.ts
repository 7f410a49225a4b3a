import { runInThisContext } from "node:vm";
import manifest from "../../package.json" with { type: "json" };
import { EventmillError } from "./errors.ts";

/**
 * Loads a package that may not be installed: `await importOptional<typeof import("lmdb")>("lmdb", "ingest")`.
 * The name is a variable so that a user's bundler leaves the package alone: it may be absent, or hold binaries.
 */
export async function importOptional<Module>(
  name: string,
  use: string,
  load: () => Promise<Module> = () => import(/* webpackIgnore: true */ /* @vite-ignore */ name),
): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    if (!/MODULE_NOT_FOUND$/.test(`${(cause as NodeJS.ErrnoException).code}`)) throw cause;
    // Another version of Pyodide is another version of Python, so the advice names the version.
    const wanted = name === "pyodide" ? `${name}@${manifest.optionalDependencies.pyodide}` : name;
    const message = `${use} needs the package "${name}", which is not installed. Run: npm install ${wanted}`;
    throw new EventmillError("missing_package", message, { cause });
  }
}

/** Node's own `require`, never Jest's, looking from this file. In a CommonJS bundle there is no import.meta.url. */
export function localRequire(): NodeJS.Require {
  const host: NodeJS.Process = runInThisContext("process");
  return host.getBuiltinModule("node:module").createRequire(import.meta.url ?? __filename);
}
