import type { Database, RootDatabase } from "lmdb";
import { EventmillError, messageOf } from "../../src/errors.ts";
import { importOptional } from "../../src/optional.ts";
import { checkFormat, FORMAT } from "../format.ts";

export interface StateFile {
  root: RootDatabase;
  meta: Database<unknown, string>;
}

export async function openLmdb(path: string): Promise<RootDatabase> {
  const { open } = await importOptional<typeof import("lmdb")>("lmdb", "Keeping state on disk");
  try {
    // Without overlappingSync, a transaction is on disk when its commit returns.
    const root = open({ path, noSubdir: true, overlappingSync: false, pageSize: 4096, encoding: "json" });
    root.readerCheck();
    return root;
  } catch (cause) {
    throw new EventmillError("bad_state", `Cannot open ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** Opens or creates a file of state, and refuses one in a format that we do not know. */
export async function openStateFile(path: string): Promise<StateFile> {
  const root = await openLmdb(path);
  try {
    const meta = root.openDB<unknown, string>({ name: "meta", encoding: "json" });
    if (meta.get("format") === undefined) {
      root.transactionSync(() => {
        if (meta.get("format") === undefined) meta.putSync("format", FORMAT);
      });
    }
    checkFormat(meta.get("format"), path);
    return { root, meta };
  } catch (error) {
    await root.close();
    throw error;
  }
}
