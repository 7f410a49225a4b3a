import { RegexSyntaxError } from "../../../src/lib/regex/errors.ts";
import { compileJavaRegex, javaRegExp } from "../../../src/lib/regex/java.ts";
import { isRecord } from "../../../src/lib/values/plain.ts";
import { getKey } from "../../../src/lib/values/value.ts";
import type { ConvertedStep } from "../../conversion.ts";
import type { Findings } from "../../findings.ts";

const FILE_TYPES: Record<string, string[]> = {
  json: ["decode", "json_load"],
  csv: ["decode", "csv_load"],
  parquet: ["parquet_load"],
};

const COMPRESSIONS: Record<string, string[]> = {
  none: [],
  gzip: ["gunzip"],
  bzip2: ["bunzip2"],
  zstd: ["decompress"],
  zip: ["decompress"],
};

/** The steps that turn a file into records. */
export function readingSteps(settings: Record<string, unknown>, findings: Findings): ConvertedStep[] {
  const choose = (key: string, choices: Record<string, string[]>, fallback: string) => {
    const written = settings[key] ?? fallback;
    const steps = typeof written === "string" ? getKey(choices, written.toLowerCase()) : undefined;
    if (!steps) {
      findings.problem(["converterConfig", key], `"${written}" is not one of ${Object.keys(choices).join(", ")}`);
    }
    return (steps ?? []).map((name): ConvertedStep => [name]);
  };
  if (!settings.fileType) findings.warn(["converterConfig"], 'there is no "fileType", so files are read as JSON lines');
  const load = choose("fileType", FILE_TYPES, "json");
  if (load[0]?.[0] !== "parquet_load") return [...choose("compressionType", COMPRESSIONS, "none"), ...load];
  // For Parquet, "compressionType" may mean the codec inside the file or one around it. decompress handles both.
  return `${settings.compressionType ?? "none"}`.toLowerCase() === "none" ? load : [["decompress"], ...load];
}

/** Amplitude matches a whole key in a bucket. A local copy has folders before that, so any may come first. */
export function filePatternOf(validator: unknown, findings: Findings): RegExp | undefined {
  if (validator === undefined || validator === null) return undefined;
  const path = ["keyValidatorConfig", "filterPattern"];
  const pattern = isRecord(validator) ? validator.filterPattern : validator;
  if (isRecord(validator)) findings.warnOfUnknownKeys([path[0]], validator, [path[1]]);
  if (pattern === undefined || pattern === null) return undefined;
  if (!isRecord(validator) || typeof pattern !== "string") {
    findings.problem(path, 'expected a regex as text, as in {"filterPattern": ".*\\\\.json"}');
    return undefined;
  }
  try {
    // Compiled by itself first, so that a stray bracket cannot pair with ours, and positions in a message are the
    // user's.
    compileJavaRegex(pattern);
    return javaRegExp(String.raw`(?:^|/)(?:${pattern.replace(/^\^/, "")})\z`);
  } catch (error) {
    if (!(error instanceof RegexSyntaxError)) throw error;
    findings.problem(path, error.message);
    return undefined;
  }
}
