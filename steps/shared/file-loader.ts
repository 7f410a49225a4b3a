import { readFile } from "node:fs/promises";
import { getSystemErrorMap } from "node:util";
import { messageOf } from "../../src/lib/errors.ts";
import { ParamError, type StepFile } from "../../src/step/builder.ts";

/**
 * Makes something large of a file's bytes, once for all the compiled configs that are in use and name that version of
 * the file. A host may hold a config for each of many tenants.
 */
export class FileLoader<Loaded extends object> {
  private readonly byVersion = new Map<string, Promise<Loaded> | WeakRef<Loaded>>();

  /** A failure becomes a config error with this `code`, at this `parameter`. */
  constructor(
    private readonly parameter: string,
    private readonly code: string,
    private readonly open: (bytes: Buffer) => Promise<Loaded>,
  ) {}

  async load({ name, path, version }: StepFile): Promise<Loaded> {
    try {
      return await (version === undefined ? this.read(path) : this.share(path, version));
    } catch (error) {
      // The system's message would show the path of a granted file, which is the host's own business.
      const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
      throw new ParamError([this.parameter], `cannot read ${JSON.stringify(name)}: ${reason}`, this.code);
    }
  }

  private async share(path: string, version: string): Promise<Loaded> {
    const { byVersion } = this;
    for (const [key, entry] of byVersion) if (entry instanceof WeakRef && !entry.deref()) byVersion.delete(key);
    const known = byVersion.get(version);
    if (known) return known instanceof WeakRef ? (known.deref() as Loaded) : known;
    const reading = this.read(path);
    byVersion.set(version, reading);
    const loaded = await reading.finally(() => byVersion.delete(version));
    byVersion.set(version, new WeakRef(loaded));
    return loaded;
  }

  private async read(path: string): Promise<Loaded> {
    return this.open(await readFile(path));
  }
}
