import * as v from "valibot";
import { didYouMean } from "../../../src/lib/suggest.ts";
import type { ParamPath } from "../../../src/step/builder.ts";
import { described, flag, text } from "../../../src/step/params.ts";

const IMPORT_TYPES = ["registered_users", "anonymous_users", "events"] as const;
export type ImportType = (typeof IMPORT_TYPES)[number];

const TYPES = ["string", "double", "bool", "datetime"] as const;

export const entryParams = {
  column: text("The column to read. In JSON it may be `parent.child`."),
  moe_attr: v.optional(text("The attribute to write. Required unless the column is skipped.")),
  type: v.optional(described(v.picklist(TYPES), "The attribute's type. Without one the value is copied.")),
  datetime_format: v.optional(text("One of MoEngage's formats, such as `YYYY-MM-DD hh:mm:ss`.")),
  is_skipped: v.optional(flag("Leave this column out.")),
};

export const importParams = {
  mapping: described(v.array(v.strictObject(entryParams)), "The manifest's entries, one for each column."),
  import_type: v.optional(described(v.picklist(IMPORT_TYPES), "By default each file's name decides.")),
  event_name: v.optional(text("The event that the rows are. By default the file name's prefix.")),
  id_column: v.optional(text("The column that identifies the user. By default the one mapped to `uid`.")),
  time_column: v.optional(text("The column with an event's time, when several are datetimes.")),
};

export type Import = v.InferOutput<v.ObjectSchema<typeof importParams, undefined>>;
export type MappingEntry = Import["mapping"][number];
export type MappedEntry = MappingEntry & { moe_attr: string };

export function mappedEntries({ mapping }: Import): MappedEntry[] {
  return mapping.filter((entry): entry is MappedEntry => !entry.is_skipped && Boolean(entry.moe_attr));
}

export const typeOf = (entry: MappingEntry): MappingEntry["type"] =>
  entry.type ?? (entry.datetime_format ? "datetime" : undefined);

export const declaredType = (spec: Import): ImportType | undefined =>
  spec.import_type ?? (spec.event_name === undefined ? undefined : "events");

export function datetimeFormats(): string[] {
  const times = ["", " hh:mm:ss", "Thh:mm:ssTZD"];
  const yearFirst = [...times, " hh:mm:ss.s", "Thh:mm:ss.sTZD"].map((time) => `YYYY-MM-DD${time}`);
  const dayFirst = [...times, "Thh:mm:ss.s"].map((time) => `DD-MM-YYYY${time}`);
  const dashed = [...yearFirst, ...dayFirst];
  return [...dashed, ...dashed.map((format) => format.replaceAll("-", "/")), "YYYY-MM-DD hh:mm:ss.sTZD"];
}

/** A value that every row must have in at least one of `entries`. If there are none, `advice` says what to map. */
export interface Requirement {
  what: string;
  entries: MappedEntry[];
  advice: string;
}

export function requirementsOf(spec: Import, type: ImportType): Requirement[] {
  const entries = mappedEntries(spec);
  const chosen = (name: string | undefined, likely: MappedEntry[]) =>
    name === undefined ? likely : entries.filter((entry) => entry.column === name);
  const withAttribute = (pattern: RegExp) => entries.filter((entry) => pattern.test(entry.moe_attr));
  if (type === "anonymous_users") {
    const ids = chosen(spec.id_column, withAttribute(/^(?:u_em|u_mb|uid)$|anonymous/i));
    return [{ what: "an anonymous ID", entries: ids, advice: 'name the column that identifies them in "id_column"' }];
  }
  const ids = chosen(spec.id_column, withAttribute(/^uid$/));
  const user = { what: "a user ID", entries: ids, advice: 'map a column to "uid"' };
  if (type === "registered_users") return [user];
  const datetimes = entries.filter((entry) => typeOf(entry) === "datetime");
  const named = datetimes.filter((entry) => /event.?time/i.test(`${entry.moe_attr}\n${entry.column}`));
  const times = chosen(spec.time_column, [...named, ...datetimes].slice(0, 1));
  return [user, { what: "an event time", entries: times, advice: 'map a column with the type "datetime"' }];
}

export const unmet = (type: ImportType, { what, advice }: Requirement): string =>
  `an import of ${type.replace("_", " ")} needs ${what}; ${advice}`;

/** The rules that the shape of the parameters cannot state. */
export function checkImport(spec: Import, report: (path: ParamPath, message: string) => void): void {
  const columnOf = new Map<string, string>();
  for (const [at, entry] of spec.mapping.entries()) {
    if (entry.is_skipped) continue;
    const { moe_attr: attribute = "", datetime_format: format } = entry;
    const earlier = columnOf.get(attribute);
    if (attribute === "") report(["mapping", at], 'give a "moe_attr", or set "is_skipped" to true');
    else if (earlier === undefined) columnOf.set(attribute, entry.column);
    else report(["mapping", at, "moe_attr"], `"${attribute}" is already mapped from the column "${earlier}"`);
    if (typeOf(entry) !== "datetime") continue;
    const formats = datetimeFormats();
    if (!format) report(["mapping", at], 'a datetime needs a "datetime_format", such as "YYYY-MM-DD hh:mm:ss"');
    else if (!formats.includes(format)) {
      const advice = didYouMean(format, formats) || ` The formats are ${formats.join(", ")}.`;
      report(["mapping", at, "datetime_format"], `MoEngage has no format "${format}".${advice}`);
    }
  }
  checkMandatory(spec, report);
}

function checkMandatory(spec: Import, report: (path: ParamPath, message: string) => void): void {
  const entries = mappedEntries(spec);
  const names = entries.map((entry) => entry.column);
  const unknown = (["id_column", "time_column"] as const).filter((key) => !names.includes(spec[key] ?? names[0]));
  if (entries.length === 0) report(["mapping"], "no column is mapped; add an entry that is not skipped");
  if (entries.length === 0) return;
  for (const key of unknown) {
    report([key], `the mapping imports no column "${spec[key]}".${didYouMean(spec[key] ?? "", names)}`);
  }
  const time = entries.find((entry) => entry.column === spec.time_column);
  if (time && typeOf(time) !== "datetime") report(["time_column"], `"${time.column}" must have the type "datetime"`);
  const type = declaredType(spec);
  if (type === undefined) return;
  for (const key of ["event_name", "time_column"] as const) {
    if (type !== "events" && spec[key] !== undefined) report([key], `"${key}" is only for an import of events`);
  }
  for (const requirement of unknown.length === 0 ? requirementsOf(spec, type) : []) {
    if (requirement.entries.length === 0) report(["mapping"], unmet(type, requirement));
  }
}
