import type { Findings } from "../../findings.ts";
import { declaredType, type Import, mappedEntries, requirementsOf, typeOf } from "../runtime/manifest.ts";

const MOST_ATTRIBUTES = 100;
const STANDARD = ["moe_geo_location", "moe_unsubscribe", "moe_hard_bounce", "moe_spam"];
/** MoEngage lists `source` too, but also as a standard attribute. */
const RESERVED = /^(?:USER_ATTRIBUTE_\w+|MOE_(?:TIME_FORMAT|TIME_TIMEZONE|GAID|ISLAT)|INSTALL|UPDATE|status|user_id)$/;

/** Warns of what converts here but may not import as its author means. */
export function warnOfCompatibility(spec: Import, fileType: string | undefined, findings: Findings): void {
  const type = declaredType(spec);
  const entries = mappedEntries(spec);
  for (const entry of entries) {
    const warn = (key: string, message: string) =>
      findings.warn(["mapping", spec.mapping.indexOf(entry), key], message);
    const { moe_attr: attribute, datetime_format: format } = entry;
    if (type !== "events" && RESERVED.test(attribute)) {
      warn("moe_attr", `MoEngage reserves "${attribute}" and asks that no user attribute has that name`);
    }
    if (attribute.startsWith("moe_") && !STANDARD.includes(attribute)) {
      warn("moe_attr", `"moe_" is MoEngage's own prefix; rename "${attribute}" unless it is a standard attribute`);
    }
    if (format && typeOf(entry) !== "datetime") warn("datetime_format", `has no effect on the type "${entry.type}"`);
    if (format === "YYYY-MM-DD hh:mm:ss.sTZD") warn("datetime_format", "MoEngage takes this one only from Snowflake");
    if (fileType === "json" && entry.column.split(".").length > 2) {
      warn("column", "MoEngage maps keys two levels deep at most, so only the first dot descends");
    }
  }
  if (entries.length > MOST_ATTRIBUTES) {
    findings.warn(["mapping"], `${entries.length} attributes are mapped, and MoEngage allows ${MOST_ATTRIBUTES}`);
  }
  const dotted = entries.find((entry) => /\w\.\w/.test(entry.column));
  if (dotted && fileType === undefined) {
    findings.warn([], `files are read as CSV; if "${dotted.column}" is a path in JSON, add "file_type": "json"`);
  }
  if (type === undefined && requirementsOf(spec, "registered_users")[0].entries.length === 0) {
    findings.warn(["mapping"], 'no column is mapped to "uid", which is mandatory for registered users and events');
  }
}
