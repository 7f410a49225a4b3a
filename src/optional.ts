import { EventmillError } from "./errors.ts";

/** Loads a package that may not be installed: `await importOptional("lmdb", "ingest", () => import("lmdb"))`. */
export async function importOptional<Module>(name: string, use: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    if (!/MODULE_NOT_FOUND$/.test(`${(cause as NodeJS.ErrnoException).code}`)) throw cause;
    const message = `${use} needs the package "${name}", which is not installed. Run: npm install ${name}`;
    throw new EventmillError("missing_package", message, { cause });
  }
}
