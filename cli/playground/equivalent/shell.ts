import type { SharedFlags } from "../flags.ts";

/** A path is spelled so that it cannot be taken for a flag. */
type Word = string | { path: string };

/** A line for a POSIX shell that runs one of eventmill's commands, with those of the flags that it takes. */
export function shellLine(command: "run" | "test", words: readonly Word[], flags: SharedFlags): string {
  const all = [command, ...words, ...configWords(flags), ...(command === "run" ? runWords(flags) : [])];
  return `eventmill ${all.map((word) => quoted(typeof word === "string" ? word : asPath(word.path))).join(" ")}`;
}

function asPath(path: string): string {
  return path.startsWith("-") ? `./${path}` : path;
}

function configWords({ steps, python, files, secret = [], limit }: SharedFlags): string[] {
  return [
    ...valued("--steps", steps),
    ...valued("--python", python),
    ...pairs("--file", files),
    ...secret.flatMap((pair) => ["--secret", pair]),
    ...pairs("--limit", limit),
  ];
}

/** A case holds these itself. */
function runWords({ dedupe, fileDate, context }: SharedFlags): string[] {
  return [...(dedupe ? [] : ["--no-dedupe"]), ...valued("--file-date", fileDate), ...pairs("--context", context)];
}

function valued(flag: string, value: string | undefined): string[] {
  return value === undefined ? [] : [flag, value];
}

function pairs(flag: string, values: object = {}): string[] {
  return Object.entries(values).flatMap(([name, value]) => [flag, `${name}=${value}`]);
}

/** zsh expands a word that starts with "=". */
export function quoted(word: string): string {
  return /^(?!=)[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
