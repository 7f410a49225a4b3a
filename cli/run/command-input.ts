import { fstatSync } from "node:fs";
import type { Readable } from "node:stream";
import type { Source } from "../../src/sources/source.ts";
import { UsageError } from "../exit.ts";
import { listInputs } from "../inputs.ts";
import { report } from "../terminal.ts";

/** What a run reads: files, or standard input. */
export interface CommandInput {
  /** The files' names, or 0 for standard input. */
  paths: (string | 0)[];
  /** In bytes, when known. */
  size: number | undefined;
  open(): Source[] | Readable;
}

export function findInput(patterns: readonly string[], filePattern: RegExp | undefined): CommandInput {
  if (!patterns.includes("-")) {
    const sources = listInputs(patterns, filePattern);
    const size = sources.reduce((sum, source) => sum + (source.size ?? Number.NaN), 0);
    return { paths: sources.map(({ name }) => name), size: size || undefined, open: () => sources };
  }
  if (patterns.length > 1) throw new UsageError('"-" cannot stand beside other inputs. Name it /dev/stdin there.');
  const stats = fstatSync(0);
  // Node would read a folder as an empty stream.
  if (stats.isDirectory()) throw new UsageError("standard input is a folder. Name it with -i.");
  const open = () => {
    if (process.stdin.isTTY) report("Reading standard input until Ctrl-D. To read files, name them with -i.");
    return process.stdin;
  };
  return { paths: [0], size: stats.isFile() ? stats.size : undefined, open };
}

const FILE_PARAMETERS = ["file", "database", "rules_file"];

/** The files that the steps read for themselves, as `lookup` does. */
export function filesNamedIn(config: unknown): string[] {
  if (typeof config !== "object" || config === null) return [];
  return Object.entries(config).flatMap(([key, value]) =>
    FILE_PARAMETERS.includes(key) && typeof value === "string" ? [value] : filesNamedIn(value),
  );
}

/** The files that come after the named source. */
export function pathsAfter({ paths }: CommandInput, source: string | undefined): (string | 0)[] {
  const at = paths.findIndex((path) => path === source || source?.startsWith(`${path}/`));
  return at < 0 ? [] : paths.slice(at + 1);
}
