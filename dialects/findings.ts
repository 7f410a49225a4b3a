import { ConfigError, type Diagnostic, messageOf } from "../src/lib/errors.ts";
import { didYouMean } from "../src/lib/suggest.ts";
import { parseJson } from "../src/lib/values/parse-json.ts";
import { isRecord, toPlain } from "../src/lib/values/plain.ts";

/** A place in a vendor's spec: `["mapping", 2, "type"]`. */
export type SpecPath = readonly (string | number)[];

/** Gathers what is wrong with a spec, so that one error can list it all. */
export class Findings {
  readonly warnings: string[] = [];
  private readonly problems: Diagnostic[] = [];

  problem(path: SpecPath, message: string, code = "bad_spec"): void {
    this.problems.push({ severity: "error", code, message: located(path, message), path: [...path] });
  }

  warn(path: SpecPath, message: string): void {
    this.warnings.push(located(path, message));
  }

  warnOfUnknownKeys(path: SpecPath, object: object, known: readonly string[]): void {
    for (const key of Object.keys(object)) {
      if (!known.includes(key))
        this.warn([...path, key], `this key is unknown and has no effect.${didYouMean(key, known)}`);
    }
  }

  /** Reports a problem that leaves nothing more to check. */
  fail(path: SpecPath, message: string, code?: string): never {
    this.problem(path, message, code);
    throw new ConfigError(this.problems);
  }

  throwProblems(): void {
    if (this.problems.length > 0) throw new ConfigError(this.problems);
  }
}

/** A spec given as JSON text or as the parsed object. Long integers in text stay exact. */
export function readSpec(spec: unknown, findings: Findings): Record<string, unknown> {
  let parsed = spec;
  try {
    if (typeof spec === "string") parsed = toPlain(parseJson(spec.replace(/^\uFEFF/, "")), "bigint");
  } catch (error) {
    findings.fail([], `the spec is not valid JSON: ${messageOf(error)}`, "bad_syntax");
  }
  return isRecord(parsed) ? parsed : findings.fail([], "the spec must be a JSON object, or its text");
}

function located(path: SpecPath, message: string): string {
  const place = path.map((part, at) => (typeof part === "number" ? `[${part}]` : at ? `.${part}` : part)).join("");
  return place ? `${place}: ${message}` : message;
}
