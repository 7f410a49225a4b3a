import { DEFAULT_LIMITS } from "../../../src/lib/limits.ts";
import { TextBuilder } from "../../../src/lib/values/text-builder.ts";
import { itemText } from "./coerce.ts";
import { type Datum, Double, isLong, type Long } from "./datum.ts";
import { fail } from "./errors.ts";
import { fixedText, scaleHalfUp } from "./java-text.ts";

const SPECIFIER = /%(\d+\$)?([-#+ 0,(<]*)(\d+)?(?:\.(\d+))?(.?)/gs;
const WIDEST = 10_000;

/** The flags that each conversion allows. */
const FLAGS: Record<string, string> = {
  s: "-",
  b: "-",
  c: "-",
  d: "-+ 0,(",
  x: "-#0",
  o: "-#0",
  f: "-#+ 0,(",
  e: "-#+ 0(",
  g: "-+ 0,(",
};

interface Specifier {
  conversion: string;
  flags: string;
  width: number;
  precision: number | undefined;
}

/**
 * Java's `String.format` in an English locale. Where Java would throw, as for `%d` of a DOUBLE,
 * Druid gives the pattern followed by the values, and so does this.
 */
export function javaFormat(pattern: string, values: readonly Datum[], limits = DEFAULT_LIMITS): string {
  let next = 0;
  let last = -1;
  let fits = true;
  const format = ([whole, index, flags, widthText = "0", precisionText, letter]: string[]): string => {
    const width = Number(widthText);
    const precision = precisionText === undefined ? undefined : Number(precisionText);
    if (/[tah]/i.test(letter)) fail(`${whole} is not supported${/t/i.test(letter) ? "; use timestamp_format()" : ""}`);
    if (width > WIDEST || (precision ?? 0) > WIDEST) fail(`${whole} is wider than ${WIDEST}`);
    if (letter === "n") return "\n";
    const specifier = {
      conversion: letter.toLowerCase(),
      flags: flags.replace("<", ""),
      width,
      precision,
    };
    if (letter === "%") return justify("%", specifier);
    if (!flags.includes("<")) last = index ? Number.parseInt(index, 10) - 1 : next++;
    const converted = /[DOF]/.test(letter) || !isLegal(specifier) ? undefined : convert(values[last], specifier);
    fits &&= converted !== undefined;
    return justify(letter === specifier.conversion ? (converted ?? "") : (converted ?? "").toUpperCase(), specifier);
  };
  const text = new TextBuilder(limits);
  let copied = 0;
  for (const match of pattern.matchAll(SPECIFIER)) {
    text.add(pattern.slice(copied, match.index) + format(match));
    copied = match.index + match[0].length;
  }
  return fits ? text.finish() + pattern.slice(copied) : [pattern, ...values.map(itemText)].join("; ");
}

function isLegal({ conversion, flags, width, precision }: Specifier): boolean {
  if (!Object.hasOwn(FLAGS, conversion) || (precision !== undefined && "cdxo".includes(conversion))) return false;
  const has = (flag: string) => flags.includes(flag);
  if ((has("-") && has("0")) || (has("+") && has(" ")) || (width === 0 && (has("-") || has("0")))) return false;
  return new Set(flags).size === flags.length && [...flags].every((flag) => FLAGS[conversion].includes(flag));
}

function justify(text: string, { flags, width }: Specifier): string {
  return flags.includes("-") ? text.padEnd(width) : text.padStart(width);
}

function convert(value: Datum | undefined, specifier: Specifier): string | undefined {
  const { conversion, precision } = specifier;
  if (value === undefined) return undefined;
  if (conversion === "b") return `${value !== null}`.slice(0, precision);
  if (conversion === "s" || value === null) return itemText(value).slice(0, precision);
  if (isLong(value)) return "dxo".includes(conversion) ? convertLong(value, specifier) : undefined;
  return value instanceof Double && "feg".includes(conversion) ? convertDouble(value.value, specifier) : undefined;
}

function convertLong(value: Long, specifier: Specifier): string {
  const { conversion, flags, width } = specifier;
  if (conversion === "d") return signed(`${value}`.replace("-", ""), value < 0, specifier);
  const [radix, mark] = conversion === "x" ? [16, "0x"] : [8, "0"];
  const prefix = flags.includes("#") ? mark : "";
  const digits = BigInt.asUintN(64, BigInt(value)).toString(radix);
  return prefix + digits.padStart(flags.includes("0") ? width - prefix.length : 0, "0");
}

function convertDouble(value: number, specifier: Specifier): string {
  const { conversion, flags, precision = 6 } = specifier;
  const negative = value < 0 || Object.is(value, -0);
  if (Number.isNaN(value)) return "NaN";
  if (!Number.isFinite(value)) return signed("Infinity", negative, { ...specifier, width: 0 });
  const point = flags.includes("#") && precision === 0 ? "." : "";
  if (conversion === "f") return signed(fixedText(value, precision) + point, negative, specifier);
  const places = conversion === "e" ? precision : Math.max(precision, 1) - 1;
  let exponent = Number(value.toExponential().split("e")[1]);
  const digits = `${scaleHalfUp(value, places - exponent)}`.padEnd(places + 1, "0");
  if (digits.length > places + 1) exponent++;
  if (conversion === "g" && exponent >= -4 && exponent <= places)
    return signed(fixedText(value, places - exponent), negative, specifier);
  const mantissa = places === 0 ? digits[0] + point : `${digits[0]}.${digits.slice(1, places + 1)}`;
  return signed(
    `${mantissa}e${exponent < 0 ? "-" : "+"}${`${Math.abs(exponent)}`.padStart(2, "0")}`,
    negative,
    specifier,
  );
}

function signed(digits: string, negative: boolean, { flags, width }: Specifier): string {
  const grouped = flags.includes(",")
    ? digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, ","))
    : digits;
  const after = negative && flags.includes("(") ? ")" : "";
  const positiveSign = /[+ ]/.exec(flags)?.[0] ?? "";
  const before = negative ? (after && "(") || "-" : positiveSign;
  return before + grouped.padStart(flags.includes("0") ? width - before.length - after.length : 0, "0") + after;
}
