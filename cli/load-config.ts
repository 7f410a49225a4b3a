import { existsSync, readFileSync } from "node:fs";
import { loadSteps, type OwnSteps } from "../api/load-steps.ts";
import { parseConfig } from "../api/parse-config.ts";
import { stepsOfPipelineFile } from "../dialects/interana/pipeline-file.ts";
import type { Secrets } from "../src/lib/secrets.ts";
import { parseLiteral } from "../src/plan/text/literal.ts";
import { reasonOf, UsageError } from "./exit.ts";
import { checkRollup, convertSpec } from "./from-dialect.ts";
import type { ConfigFlags, StepFlags } from "./options.ts";
import { secretsFrom } from "./secrets.ts";
import { reportWarning } from "./terminal.ts";

const NDJSON = /^\{.*\}\r?\n\{/;

export type CompileFlags = Partial<OwnSteps> & Pick<StepFlags, "python" | "files"> & { secrets: Secrets };

export interface LoadedConfig {
  config: readonly unknown[];
  /** For `compile`, `runPipeline` and `checkConfig`. */
  options: CompileFlags;
  /** From a vendor's spec: the names of the files that it is for. */
  filePattern?: RegExp;
  /** From a vendor's spec: the data that it holds. */
  input?: string;
  /** From a vendor's spec; already printed. */
  warnings: string[];
}

/** Reads `-c`, converts it if there is a `--from` (printing the warnings), and loads `--steps`. */
export async function loadConfig(flags: ConfigFlags): Promise<LoadedConfig> {
  checkRollup(flags.from, flags.rollup);
  const { path, pipeline } = flags.from === undefined ? findConfig(flags.config) : { path: flags.config };
  const text = readTextFile(path, "config");
  if (flags.from === undefined && NDJSON.test(text))
    throw new UsageError(
      `the config ${flags.config} is one object on each line, as events are. Give events with -i, and a list of steps with -c.`,
    );
  if (flags.from === undefined) {
    const config = pipeline === undefined ? parseConfig(text) : stepsOfPipelineFile(parseLiteral(text), pipeline);
    return { config, warnings: [], options: await loadStepOptions(flags) };
  }
  const conversion = await convertSpec(flags.from, text, flags.rollup);
  for (const warning of conversion.warnings) reportWarning(`${flags.config}  ${warning}`);
  return { ...conversion, options: await loadStepOptions(flags) };
}

/** `FILE#NAME` is one pipeline of an Interana pipeline file, unless a file has that whole name. */
export function findConfig(given: string): { path: string; pipeline?: string } {
  if (existsSync(given)) return { path: given };
  for (let at = given.lastIndexOf("#"); at > 0; at = given.lastIndexOf("#", at - 1)) {
    if (existsSync(given.slice(0, at))) return { path: given.slice(0, at), pipeline: given.slice(at + 1) };
  }
  return { path: given };
}

export async function loadStepOptions({ steps, python, files, secret }: StepFlags): Promise<CompileFlags> {
  const secrets = secretsFrom(secret);
  return {
    ...(steps !== undefined && (await loadSteps(steps))),
    ...(python !== undefined && { python }),
    files,
    secrets,
  };
}

/** Reads a small file named on the command line: UTF-8, or UTF-16 with a BOM, as PowerShell writes. */
export function readTextFile(path: string, role: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (cause) {
    const advice = /^\s*[[{]/.test(path) ? ` Save the ${role} in a file, and give that file's name.` : "";
    throw new UsageError(`cannot read the ${role} ${path}: ${reasonOf(cause)}.${advice}`, { cause });
  }
  return decodeTextFile(bytes, path, role);
}

export function encodingOf(bytes: Buffer): string {
  return { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ?? "utf-8";
}

export function decodeTextFile(bytes: Buffer, path: string, role: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new UsageError(`the ${role} ${path} is not UTF-8 text. If it is the right file, save it as UTF-8.`, {
      cause,
    });
  }
}
