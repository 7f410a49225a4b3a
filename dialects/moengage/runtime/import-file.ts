import { toMillis } from "../../../src/lib/time/instant.ts";
import { compileReader } from "../../../src/lib/time/reader.ts";
import { strptimeFields } from "../../../src/lib/time/strftime.ts";
import { TOKEN } from "../../../src/lib/values/value.ts";
import type { Row } from "../../../src/row/row.ts";
import type { StepHandle } from "../../../src/step/handle.ts";
import { DATE_FORMATS, namePattern, typeFromPrefix } from "./file-names.ts";
import { declaredType, type Import, type Requirement, requirementsOf, unmet } from "./manifest.ts";

/** What the manifest and a file's name decide for all of its rows. */
export interface ImportFile {
  requirements: Requirement[];
  eventName?: string;
  /** Why none of its rows can be imported. */
  problem?: string;
}

/** Call it with a source's first row. It also sets the source's date from the date in the file's name. */
export function describeFile(spec: Import, row: Row, handle: StepHandle): ImportFile {
  const [, prefix, date] = namePattern().exec(row.origin.name ?? "") ?? [];
  if (date !== undefined) takeDate(date, row, handle);
  warnOfUnmapped(spec, row, handle);

  const type = declaredType(spec) ?? (prefix === undefined ? undefined : typeFromPrefix(prefix));
  if (type === undefined) {
    return { requirements: requirementsOf(spec, "registered_users").filter(({ entries }) => entries.length > 0) };
  }
  const requirements = requirementsOf(spec, type);
  const lacking = requirements.find(({ entries }) => entries.length === 0);
  return {
    requirements,
    eventName: type === "events" ? (spec.event_name ?? prefix) : undefined,
    problem: lacking && `${unmet(type, lacking)}. The file's name gave the type; "import_type" overrides it`,
  };
}

function takeDate(text: string, row: Row, handle: StepHandle): void {
  const format = DATE_FORMATS.find(({ shape }) => new RegExp(`^${shape}$`).test(text));
  const time = format && compileReader(strptimeFields(format.strptime))(text);
  if (time) row.origin.offerDate(new Date(toMillis(time)));
  else handle.warn(row, "bad_file_name", `"${text}" in the file's name is not a real date`);
  if (format?.unlisted) {
    const advice = "which is not one of MoEngage's formats; use ddmmyyyy or yyyymmdd";
    handle.warn(row, "bad_file_name", `"${text}" in the file's name is read as mmddyyyy, ${advice}`);
  }
}

function warnOfUnmapped({ mapping }: Import, row: Row, handle: StepHandle): void {
  const isListed = (name: string) => mapping.some(({ column }) => column === name || column.startsWith(`${name}.`));
  const unmapped = row.columns().filter((name) => name !== TOKEN && !isListed(name));
  if (unmapped.length === 0) return;
  const names = unmapped.map((name) => `"${name}"`).join(", ");
  handle.warn(row, "unmapped_column", `left out, since the mapping has no entry for them, skipped or not: ${names}`);
}
