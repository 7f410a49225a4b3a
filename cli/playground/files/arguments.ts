// Checks the files that the command line names, before the server starts.
import { accessSync, constants, type Stats, statSync } from "node:fs";
import { parseConfig } from "../../../api/parse-config.ts";
import { ConfigError } from "../../../src/lib/errors.ts";
import { isGlob } from "../../../src/sources/glob.ts";
import { reasonOf, UsageError } from "../../exit.ts";
import { findConfig } from "../../load-config.ts";
import { findDestination, refuseOverwriting } from "../../run/destination.ts";
import { readConfig } from "./config-file.ts";

const ONE_FILE = "The playground works on one file, so name one of its files.";
const NO_PIPE = "The playground reads its file again after each edit, so save the data to a file first.";
const OWN_FILE = "Copy the pipeline's data_transformations into a file of their own, and give that to -c.";

export function checkInputFile(file: string): void {
  if (file === "-") throw new UsageError(`cannot work on standard input. ${NO_PIPE}`);
  let stats: Stats;
  try {
    stats = statSync(file);
    accessSync(file, constants.R_OK);
  } catch (cause) {
    if (file.includes("://")) throw new UsageError(`${file} is a URL. Download the file, and name the copy.`);
    if (Object(cause).code === "ENOENT" && isGlob(file)) throw new UsageError(`${file} is a glob. ${ONE_FILE}`);
    throw new UsageError(`cannot read ${file}: ${reasonOf(cause)}.`, { cause });
  }
  if (stats.isDirectory()) throw new UsageError(`${file} is a folder. ${ONE_FILE}`);
  if (!stats.isFile()) throw new UsageError(`${file} is a pipe or a device. ${NO_PIPE}`);
  // A child process has other descriptors.
  if (/^\/(?:dev\/stdin$|(?:dev|proc\/self)\/fd\/)/.test(file))
    throw new UsageError(`${file} is an open descriptor. Give the file's own name.`);
}

/** `read` are the other files of the command line, which saving must not replace. */
export async function checkConfigFile(config: string, read: readonly (string | undefined)[]): Promise<void> {
  if (findConfig(config).pipeline !== undefined)
    throw new UsageError(`the playground edits a whole file, and ${config} is a part of one. ${OWN_FILE}`);
  const destination = await findDestination(config);
  if (destination.kind !== "file") throw new UsageError(`the config ${config} is not a file that can be saved.`);
  refuseOverwriting(
    [destination],
    read.filter((path) => path !== undefined),
  );
  if (holdsSeveralPipelines(readConfig(config) ?? ""))
    throw new UsageError(`${config} holds several pipelines, and the playground edits one. ${OWN_FILE}`);
}

function holdsSeveralPipelines(text: string): boolean {
  try {
    parseConfig(text);
    return false;
  } catch (error) {
    // Any other fault is for the editor to show.
    return error instanceof ConfigError && error.diagnostics[0].code === "several_pipelines";
  }
}
