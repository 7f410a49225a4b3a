import { digits, type Field, literal, type NumberField, TimeFormatError, type Unit } from "./fields.ts";
import { WHITE_SPACE } from "./matchers.ts";

const spacePadded = (unit: Unit): NumberField => ({ ...digits(unit, 2, 1), pad: " ", spaceLed: true });
/** Python on Linux does not pad the years before 1000. */
const unpaddedYear = (unit: Unit): NumberField => ({ ...digits(unit, 4), width: 1 });

/** A field, or the format that a directive is short for. */
const DIRECTIVES: Record<string, Field | string> = {
  a: { kind: "name", unit: "weekday", long: false },
  A: { kind: "name", unit: "weekday", long: true },
  b: { kind: "name", unit: "month", long: false },
  B: { kind: "name", unit: "month", long: true },
  c: "%a %b %e %H:%M:%S %Y",
  C: { ...digits("century", 2), width: 1 },
  d: { ...digits("day", 2, 1), spaceLed: true },
  D: "%m/%d/%y",
  e: spacePadded("day"),
  f: { kind: "fraction", width: 6, minDigits: 1, maxDigits: 9 },
  F: "%Y-%m-%d",
  g: digits("shortIsoYear", 2),
  G: unpaddedYear("isoYear"),
  h: "%b",
  H: digits("hour", 2, 1),
  I: digits("hour12", 2, 1),
  j: digits("dayOfYear", 3, 1),
  k: spacePadded("hour"),
  l: spacePadded("hour12"),
  m: digits("month", 2, 1),
  M: digits("minute", 2, 1),
  n: "\n",
  p: { kind: "name", unit: "halfDay", long: false },
  P: { kind: "name", unit: "halfDay", long: false, letterCase: "lower" },
  r: "%I:%M:%S %p",
  R: "%H:%M",
  s: { kind: "epochSeconds" },
  S: digits("second", 2, 1),
  t: "\t",
  T: "%H:%M:%S",
  u: digits("weekday", 1),
  U: digits("sundayWeek", 2, 1),
  V: digits("isoWeek", 2, 1),
  w: digits("weekdayFromSunday", 1),
  W: digits("mondayWeek", 2, 1),
  x: "%m/%d/%y",
  X: "%H:%M:%S",
  y: digits("shortYear", 2),
  Y: unpaddedYear("year"),
  z: { kind: "offset", colon: false },
  ":z": { kind: "offset", colon: true },
  Z: { kind: "zoneName" },
  "%": literal("%"),
};

/** The fields of a Python `strftime` format. Throws `TimeFormatError`. */
export function strftimeFields(format: string): Field[] {
  const fields: Field[] = [];
  const token = new RegExp(`%([-_0^]?)([1-9]?)(:z|.?)|(${WHITE_SPACE.source})|.`, "gsu");
  for (const [text, flag, width, letter, space] of format.matchAll(token)) {
    if (letter === undefined) fields.push(space === undefined ? literal(text) : { kind: "space", text });
    else fields.push(...directiveFields(text, flag, width, letter));
  }
  return joinNeighbours(fields);
}

/** The fields of a Python `strptime` format. Throws `TimeFormatError`, also for a format that no text could fit. */
export function strptimeFields(format: string): Field[] {
  const fields = strftimeFields(format);
  const seen = new Set<string>();
  for (const field of fields) {
    if (field.kind === "literal" || field.kind === "space") continue;
    const name = field.kind === "name" ? `${field.unit} ${field.long ? "name" : "abbreviation"}` : partOf(field);
    if (seen.has(name)) {
      const hint = name === "month" || name === "minute" ? " (%m is the month, %M the minute)" : "";
      throw new TimeFormatError(`it reads the ${name} twice${hint}`);
    }
    seen.add(name);
  }
  const isoYear = seen.has("isoYear") || seen.has("shortIsoYear");
  const weekday = [...seen].some((name) => name.startsWith("weekday"));
  const clashes = ["year", "shortYear", "dayOfYear"].some((name) => seen.has(name));
  if ((isoYear || seen.has("isoWeek")) && !(isoYear && seen.has("isoWeek") && weekday && !clashes)) {
    throw new TimeFormatError("an ISO week date needs %G, %V and a weekday (%u, %w, %a or %A), and no %Y, %y or %j");
  }
  // Python reads six digits of a fraction. Ours takes nine, but not when they may belong to the next field.
  return fields.map((field, index) =>
    field.kind === "fraction" && startsWithDigit(fields[index + 1]) ? { ...field, maxDigits: 6 } : field,
  );
}

function startsWithDigit(field: Field | undefined): boolean {
  return field?.kind === "number" || (field?.kind === "literal" && /^\d/.test(field.text));
}

/** The same fields, taking `T` or white space before the hour, whichever of them the format has. */
export function withEitherSeparator(fields: readonly Field[]): Field[] {
  return fields.flatMap((field, index): Field[] => {
    const next = fields[index + 1];
    if (next?.kind !== "number" || !next.unit.startsWith("hour")) return [field];
    if (field.kind === "space") return [{ ...field, orT: true }];
    if (field.kind !== "literal" || !/t$/i.test(field.text)) return [field];
    return [literal(field.text.slice(0, -1)), { kind: "space", text: "T", orT: true }];
  });
}

function partOf(field: Field): string {
  return field.kind === "number" ? field.unit : field.kind;
}

/** Applies the C library's flags: `-` for no padding, `_` for spaces, `0` for zeros, `^` for capitals, and a width. */
function directiveFields(text: string, flag: string, width: string, letter: string): Field[] {
  if (letter === "") throw new TimeFormatError('it ends in a lone "%"; write "%%" for a percent sign');
  const field = DIRECTIVES[letter];
  if (field !== undefined && flag === "" && width === "") {
    return typeof field === "string" ? strftimeFields(field) : [field];
  }
  if (typeof field === "object") {
    if (field.kind === "name" && flag === "^" && width === "") return [{ letterCase: "upper", ...field }];
    if (field.kind === "fraction" && flag === "") return [{ ...field, width: Number(width) }];
    if (field.kind === "number" && flag === "-" && width === "") return [{ ...field, width: 1 }];
    if (field.kind === "number" && flag !== "^" && flag !== "-") {
      const pad = flag === "" ? field.pad : flag === "_" ? " " : "0";
      return [{ ...field, pad, width: Math.max(field.width, Number(width)), spaceLed: field.spaceLed || pad === " " }];
    }
  }
  throw new TimeFormatError(`${JSON.stringify(text)} is not a directive; write "%%" for a percent sign`);
}

function joinNeighbours(fields: readonly Field[]): Field[] {
  const joined: Field[] = [];
  for (const field of fields) {
    const last = joined.at(-1);
    if (last?.kind === field.kind && "text" in last && "text" in field) {
      joined[joined.length - 1] = { ...last, text: last.text + field.text };
    } else joined.push(field);
  }
  return joined;
}
