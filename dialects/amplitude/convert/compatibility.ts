import { didYouMean } from "../../../src/lib/suggest.ts";
import { jsonText } from "../../../src/lib/values/json-text.ts";
import type { Findings } from "../../findings.ts";
import { OPERATIONS, PROPERTY_FIELDS, SKIP_SYNC } from "../runtime/event-rules.ts";
import { type Description, membersOf, walk } from "../runtime/parse.ts";

const OPERATOR_WARNINGS: Record<string, string> = {
  sample_md5: 'Amplitude does not say how "sample_md5" picks keys: the share kept is the same, the keys may differ',
  addf: 'Amplitude mentions "addf" without defining it; here it adds floats',
  replce_with: 'read as "replace_with", which is the spelling to give Amplitude',
};

/** Warns of what runs here but may not do the same in Amplitude. */
export function warnOfCompatibility(converter: Description, findings: Findings): void {
  for (const part of walk(converter)) {
    const warning = compatibilityWarning(part);
    if (warning) findings.warn(part.path, warning);
  }
  const fields = membersOf(converter);
  if (!fields) return;
  if (!fields.has("event_type")) findings.warn(converter.path, 'Amplitude requires an "event_type"');
  if (!fields.has("user_id") && !fields.has("device_id")) {
    findings.warn(converter.path, 'Amplitude requires a "user_id" or a "device_id"');
  }
  for (const field of PROPERTY_FIELDS) {
    for (const [key, { path }] of membersOf(fields.get(field)) ?? []) {
      if (!key.startsWith("$") || OPERATIONS.includes(key)) continue;
      findings.warn(path, `"${key}" is not an operation, so it is a plain property.${didYouMean(key, OPERATIONS)}`);
    }
  }
}

function compatibilityWarning(part: Description): string | undefined {
  if (part.kind === "call") return OPERATOR_WARNINGS[part.spelling];
  if (part.kind === "constant") {
    if (!part.bare || part.path.at(-1) === SKIP_SYNC) return undefined;
    return `read as a constant; the form that Amplitude documents is ["value", ${jsonText(part.value)}]`;
  }
  if (!part.name.includes(".")) return undefined;
  const path = JSON.stringify(["path", ...part.name.split(".")]);
  return `Amplitude does not say whether dots descend. Here they do unless there is such a key; ${path} always does`;
}
