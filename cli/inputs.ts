import { SourceError } from "../src/lib/errors.ts";
import { files } from "../src/sources/files.ts";
import type { Source } from "../src/sources/source.ts";
import { UsageError } from "./exit.ts";
import { selectSources } from "./from-dialect.ts";
import { reportWarning } from "./terminal.ts";

/** The files that `-i` names, less those that a vendor's spec is not for. A missing one is a `UsageError`. */
export function listInputs(patterns: readonly string[], filePattern?: RegExp): Source[] {
  let sources: Source[];
  try {
    sources = files(patterns);
  } catch (cause) {
    throw cause instanceof SourceError ? new UsageError(cause.message, { cause }) : cause;
  }
  if (sources.length === 0) throw new UsageError(`there are no files in ${patterns.join(", ")}.`);
  return filePattern ? selectSources(sources, filePattern, reportWarning, patterns) : sources;
}
