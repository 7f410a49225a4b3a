import * as v from "valibot";
import { isRecord } from "../../src/lib/values/plain.ts";
import type { Conversion, ConvertedStep } from "../conversion.ts";
import { Findings, readSpec } from "../findings.ts";
import { warnOfCompatibility } from "./convert/compatibility.ts";
import { namePattern, USER_PREFIXES } from "./runtime/file-names.ts";
import { checkImport, declaredType, entryParams, type Import, importParams } from "./runtime/manifest.ts";

/** MoEngage takes every setting but `mapping` on its dashboard. Here they are keys beside `mapping`. */
const Manifest = v.object({
  ...importParams,
  mapping: v.array(v.object(entryParams)),
  file_type: v.optional(v.picklist(["csv", "json"])),
  file_prefix: v.optional(
    v.pipe(v.string(), v.regex(/^[\p{L}\p{N} _]{1,100}$/u, "use up to 100 letters, digits, spaces and underscores")),
  ),
});

/** Converts a MoEngage import manifest, given as an object or as JSON text. Throws `ConfigError`. */
export function fromMoEngage(manifest: string | object): Conversion {
  const findings = new Findings();
  const { file_type, file_prefix, ...spec } = readManifest(readSpec(manifest, findings), findings);
  warnOfCompatibility(spec, file_type, findings);
  const load: ConvertedStep = file_type === "json" ? ["json_load"] : ["csv_load", { delimiter: ",", skip_rows: 0 }];
  return {
    config: [["decode", { encoding: "utf-8" }], load, ["moengage_convert", spec], ["keep_duplicates"]],
    warnings: findings.warnings,
    filePattern: namePattern(prefixPattern(spec, file_prefix), file_type ?? "csv"),
  };
}

function readManifest(written: Record<string, unknown>, findings: Findings): v.InferOutput<typeof Manifest> {
  const manifest = withoutNulls(written);
  findings.warnOfUnknownKeys([], manifest, Object.keys(Manifest.entries));
  if (Array.isArray(manifest.mapping)) {
    manifest.mapping = manifest.mapping.map((entry, at) => {
      if (!isRecord(entry)) return entry;
      findings.warnOfUnknownKeys(["mapping", at], entry, Object.keys(entryParams));
      return entry.is_skipped === true ? { column: entry.column, is_skipped: true } : withoutNulls(entry);
    });
  }
  const { output, issues = [], typed } = v.safeParse(Manifest, manifest);
  for (const issue of issues) {
    findings.problem(issue.path?.map(({ key }) => key as string | number) ?? [], explain(issue));
  }
  if (typed) checkImport(output, (path, message) => findings.problem(path, message));
  else checkWellFormedEntries(manifest.mapping, findings);
  findings.throwProblems();
  return output as v.InferOutput<typeof Manifest>;
}

/** One misshapen entry should not hide what is wrong in the others. */
function checkWellFormedEntries(mapping: unknown, findings: Findings): void {
  if (!Array.isArray(mapping)) return;
  const sound = mapping.map((entry) => (v.is(v.object(entryParams), entry) ? entry : { column: "", is_skipped: true }));
  checkImport({ mapping: sound }, (path, message) => path.length > 1 && findings.problem(path, message));
}

function explain({ kind, expected, received, message, path }: v.BaseIssue<unknown>): string {
  if (kind === "validation") return message;
  if (received === "undefined") return "this key is required";
  const advice = path?.at(-1)?.key === "type" ? '; leave "type" out to copy an object or array' : "";
  return `expected ${expected?.replace(/[()]/g, "").replaceAll(" | ", " or ")} but found ${received}${advice}`;
}

function withoutNulls(object: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== null && value !== undefined));
}

function prefixPattern(spec: Import, custom: string | undefined): string | undefined {
  const type = declaredType(spec);
  if (custom !== undefined || type === undefined) return custom;
  if (type !== "events") return USER_PREFIXES[type];
  if (spec.event_name === undefined) return String.raw`(?!(?:${Object.values(USER_PREFIXES).join("|")})_)[^/\\]+?`;
  // MoEngage's examples show a space in the name both kept and turned into an underscore.
  return spec.event_name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll(" ", "[ _]");
}
