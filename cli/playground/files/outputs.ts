import { lstatSync, mkdirSync, rmSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { OutputFormat } from "../../../playground/protocol/calls.ts";
import type { WholeRun } from "../../../playground/protocol/files.ts";
import { EventmillError } from "../../../src/lib/errors.ts";
import { moveFile } from "../../../src/output/atomic-file.ts";
import { reasonOf } from "../../exit.ts";
import { partialPath } from "../../run/open-destination.ts";
import type { Input } from "./inputs.ts";
import { firstFree, isTaken, stemOf } from "./names.ts";

export interface OutputPaths {
  events: string;
  rejects: string;
}

/** The files that whole runs save beside the config. A run replaces only what a run of the same input left there. */
export class Outputs {
  /** The mark of each file, as it was written. */
  private readonly written = new Map<string, string>();
  private readonly unfinished = new Set<string>();

  /** Where a run would save, if it ended now. */
  namesFor(input: Input, config: string, format: OutputFormat): OutputPaths {
    const start = join(dirname(config), stemOf(input.name));
    const isFree = (path: string) =>
      resolve(path) !== resolve(config) && (!isTaken(path) || this.written.get(path) === markOf(path, input));
    return firstFree(
      (suffix) => ({ events: `${start}${suffix}.clean.${format}`, rejects: `${start}${suffix}.rejects.ndjson` }),
      ({ events, rejects }) => isFree(events) && isFree(rejects),
    );
  }

  /** `run` writes into a hidden folder, so that nothing is left of a run that fails or is killed. */
  async write(
    input: Input,
    config: string,
    format: OutputFormat,
    run: (paths: OutputPaths) => Promise<void>,
  ): Promise<WholeRun["files"]> {
    const folder = resolve(partialPath(config));
    const staged = { events: join(folder, `events.${format}`), rejects: join(folder, "rejects.ndjson") };
    try {
      mkdirSync(folder);
    } catch (cause) {
      throw new EventmillError("save_failed", `Cannot write beside ${config}: ${reasonOf(cause)}.`, { cause });
    }
    this.unfinished.add(folder);
    try {
      await run(staged);
      return this.publish(staged, this.namesFor(input, config, format), input);
    } finally {
      this.discard(folder);
    }
  }

  discardUnfinished(): void {
    for (const folder of this.unfinished) this.discard(folder);
  }

  /** The rejects go first, so that events are never there without them. */
  private publish(staged: OutputPaths, names: OutputPaths, input: Input): WholeRun["files"] {
    const hasRejects = Boolean(statSync(staged.rejects, { throwIfNoEntry: false })?.size);
    // Those of an earlier run would pass for this one's.
    if (!hasRejects) rmSync(names.rejects, { force: true });
    const files = (hasRejects ? (["rejects", "events"] as const) : (["events"] as const)).map((holds) => {
      const path = names[holds];
      if (!moveFile(staged[holds], path, this.written.has(path)))
        throw new EventmillError("save_failed", `Another program has just made ${path}. Run again.`);
      this.written.set(path, markOf(path, input));
      return { path, bytes: statSync(path).size, holds };
    });
    return files.reverse();
  }

  private discard(folder: string): void {
    this.unfinished.delete(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Differs for another input, and once anyone has changed or replaced the file. */
function markOf(path: string, input: Input): string {
  const { ino, size, mtimeNs } = lstatSync(path, { bigint: true });
  return `${input.id} ${ino} ${size} ${mtimeNs}`;
}
