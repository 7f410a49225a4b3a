import { existsSync, readFileSync, statSync } from "node:fs";
import { EventmillError, messageOf } from "../../src/lib/errors.ts";
import { files } from "../../src/sources/files.ts";
import { CASE_TEMPLATE } from "./case-file.ts";

export const SUFFIX = ".cases";

/** The files of cases among some paths, folders and globs. A config stands for the cases beside it. */
export function findCases(paths: readonly string[]): string[] {
  const found = paths.flatMap((path) => {
    const isConfig = !path.endsWith(SUFFIX) && statSync(path, { throwIfNoEntry: false })?.isFile();
    if (isConfig && !existsSync(`${path}${SUFFIX}`))
      throw noCases(
        `${path} has no cases. Write them in ${path}${SUFFIX}, as in ${CASE_TEMPLATE}, and run with --update.`,
      );
    const names = listed(isConfig ? `${path}${SUFFIX}` : path);
    const isOurs = (name: string): boolean =>
      name.endsWith(SUFFIX) && !/node_modules[/\\]/.test(name.slice(path.length));
    if (!names.some(isOurs)) throw noCases(`there is no file named *${SUFFIX} in ${path}.`);
    return names.filter(isOurs);
  });
  if (found.length === 0) throw noCases("name at least one file of cases.");
  return [...new Set(found)];
}

function listed(pattern: string): string[] {
  try {
    return files(pattern).map(({ name }) => name);
  } catch (cause) {
    throw noCases(messageOf(cause));
  }
}

export function readText(path: string): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(readFileSync(path));
  } catch (cause) {
    throw noCases(`cannot read ${path}: ${messageOf(cause)}`);
  }
}

function noCases(message: string): EventmillError {
  return new EventmillError("no_input", message);
}
