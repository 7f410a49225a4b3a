import { statSync } from "node:fs";
import { SUFFIX } from "../../../authoring/config-tests/find-cases.ts";
import type { InputFile } from "../../../playground/protocol/files.ts";
import { EventmillError } from "../../../src/lib/errors.ts";
import { builtPath } from "./built.ts";
import { firstFree, isTaken, labelOf, stemOf } from "./names.ts";
import { SAMPLES } from "./samples.ts";

export interface Input extends Omit<InputFile, "bytes"> {
  path: string;
  /** The path of the config that a sample comes with. */
  ownConfig?: string;
}

/** The files that the page may work on, and where the config of each is saved. */
export class Inputs {
  private readonly inputs = new Map<string, Input>();
  private readonly configs = new Map<string, string>();

  constructor(
    file: string | undefined,
    private readonly givenConfig: string | undefined,
  ) {
    if (file !== undefined) this.add({ id: "named", kind: "named", name: file, path: file });
    for (const { folder, file: name, description } of SAMPLES) {
      const [path, ownConfig] = [name, "config"].map((each) => builtPath(`samples/${folder}/${each}`));
      this.add({ id: `sample-${folder}`, kind: "sample", name, description, path, ownConfig });
    }
  }

  list(): InputFile[] {
    return Array.from(this.inputs.values(), describe);
  }

  addDropped(name: string, path: string): InputFile {
    return describe(this.add({ id: `dropped-${this.inputs.size}`, kind: "dropped", name: labelOf(name), path }));
  }

  get(id: string): Input {
    const input = this.inputs.get(id);
    if (!input) throw new EventmillError("unknown_input", "The playground does not have this file. Choose it again.");
    return input;
  }

  /** That of `-c`, or else a name in the working directory that was free when it was first asked for. */
  configOf(id: string): string {
    const { name } = this.get(id);
    const path = this.givenConfig ?? this.configs.get(id) ?? this.newConfigPath(stemOf(name));
    this.configs.set(id, path);
    return path;
  }

  private newConfigPath(stem: string): string {
    const promised = new Set(this.configs.values());
    return firstFree(
      (suffix) => `${stem}${suffix}.config`,
      (path) => !promised.has(path) && !isTaken(path) && !isTaken(`${path}${SUFFIX}`),
    );
  }

  private add(input: Input): Input {
    this.inputs.set(input.id, input);
    return input;
  }
}

/** If the file has gone, the engine would read a folder of its name, or take a name such as "a[1].json" for a glob. */
export function checkInputIsThere(path: string, name: string): void {
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  throw new EventmillError("input_gone", `${name} has been moved or removed. Put it back, or choose another file.`);
}

function describe({ id, name, kind, description, path }: Input): InputFile {
  return { id, name, kind, description, bytes: statSync(path, { throwIfNoEntry: false })?.size ?? 0 };
}
