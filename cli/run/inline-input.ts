import { once } from "node:events";
import type { LoadedConfig } from "../load-config.ts";
import { report } from "../terminal.ts";
import { type CommandInput, findInput } from "./command-input.ts";

const NOTICE_MS = 2000;

/** The files that `-i` names, or else standard input. If that is empty, the data that a vendor's spec holds. */
export async function chooseInput(
  flags: { config: string; input?: string[] },
  { filePattern, input: data }: Pick<LoadedConfig, "filePattern" | "input">,
): Promise<CommandInput> {
  const given = findInput(flags.input ?? ["-"], filePattern);
  if (flags.input || data === undefined || (await hasPipedData())) return given;
  report(`Reading the data that ${flags.config} holds. To read files, name them with -i.`);
  const source = { name: `${flags.config} (inline data)`, open: () => data };
  return { paths: [], size: Buffer.byteLength(data), open: () => [source] };
}

/** Whether standard input has any data. It consumes none. */
async function hasPipedData(): Promise<boolean> {
  if (process.stdin.isTTY) return false;
  const notice = "Waiting for standard input. To read the spec's own data, close it or add < /dev/null.";
  const timer = setTimeout(() => report(notice), NOTICE_MS);
  await once(process.stdin, "readable").finally(() => clearTimeout(timer));
  return process.stdin.readableLength > 0;
}
