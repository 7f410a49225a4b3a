import type { ImportType } from "./manifest.ts";

export const USER_PREFIXES = { registered_users: "registered_user_data", anonymous_users: "anonymous_user_data" };

const YEAR = String.raw`(?:19|20)\d\d`;
const MONTH = "(?:0[1-9]|1[0-2])";
const DAY = String.raw`(?:0[1-9]|[12]\d|3[01])`;

/** With years from 1900 to 2099, no name fits two of MoEngage's five formats. The sixth is only in its examples. */
export const DATE_FORMATS = [
  { shape: String.raw`${YEAR}${MONTH}${DAY}_(?:[01]\d|2[0-3])[0-5]\d`, strptime: "%Y%m%d_%H%M" },
  { shape: `${YEAR}${MONTH}${DAY}`, strptime: "%Y%m%d" },
  { shape: `${DAY}${MONTH}${YEAR}`, strptime: "%d%m%Y" },
  { shape: `${MONTH}_${YEAR}`, strptime: "%m_%Y" },
  { shape: `(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)_${YEAR}`, strptime: "%b_%Y" },
  { shape: `${MONTH}${DAY}${YEAR}`, strptime: "%m%d%Y", unlisted: true },
];

/** Matches a path whose last part is `<prefix>_<date>.<extension>`, capturing the first two. Both arguments are regexes. */
export function namePattern(prefix = String.raw`[^/\\]+?`, extension = "(?:csv|json)"): RegExp {
  const date = DATE_FORMATS.map((format) => format.shape).join("|");
  return new RegExp(String.raw`(?:^|[/\\])(${prefix})_(${date})\.${extension}$`);
}

export function typeFromPrefix(prefix: string): ImportType {
  if (prefix === USER_PREFIXES.registered_users) return "registered_users";
  return prefix === USER_PREFIXES.anonymous_users ? "anonymous_users" : "events";
}
