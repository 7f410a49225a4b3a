import { fullFormats } from "ajv-formats/dist/formats.js";
import { patternTest, stoppableTest } from "../patterns.ts";
import { type Keyword, type Keywords, must, type Site } from "./keyword.ts";

interface Format<Data> {
  type?: string;
  validate: RegExp | ((data: Data) => boolean);
  compare?(data: Data, bound: Data): number | undefined;
}

/** 0.07 / 0.01 is not whole in floating point. */
const NEARLY_WHOLE = 1e-9;

export const NUMBER_KEYWORDS: Keywords<number> = {
  maximum: (bound: number) => must(`must be <= ${bound}`, (data) => data <= bound),
  minimum: (bound: number) => must(`must be >= ${bound}`, (data) => data >= bound),
  exclusiveMaximum: (bound: number) => must(`must be < ${bound}`, (data) => data < bound),
  exclusiveMinimum: (bound: number) => must(`must be > ${bound}`, (data) => data > bound),
  // A quotient too large for a double gives NaN here, and counts as whole.
  multipleOf: (unit: number) =>
    must(`must be multiple of ${unit}`, (data) => !(Math.abs(Math.round(data / unit) - data / unit) > NEARLY_WHOLE)),
  format: formatFor("number"),
};

export const STRING_KEYWORDS: Keywords<string> = {
  maxLength: (most: number) =>
    must(`must NOT have more than ${most} characters`, (data) => data.length <= most || codePoints(data) <= most),
  minLength: (least: number) =>
    must(
      `must NOT have fewer than ${least} characters`,
      (data) => data.length >= 2 * least || codePoints(data) >= least,
    ),
  pattern: (pattern: string) => must(`must match pattern "${pattern}"`, patternTest(pattern)),
  format: formatFor("string"),
  formatMaximum: formatBound("<=", (order) => order > 0),
  formatMinimum: formatBound(">=", (order) => order < 0),
  formatExclusiveMaximum: formatBound("<", (order) => order >= 0),
  formatExclusiveMinimum: formatBound(">", (order) => order <= 0),
};

function codePoints(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}

/** Gives nothing for a format that allows any value, such as `password`. */
function formatAt<Data>({ schema, checksFormats }: Site): Format<Data> | undefined {
  if (!checksFormats) return undefined;
  const name = String(schema.format);
  if (!Object.hasOwn(fullFormats, name)) throw new Error(`unknown format ${JSON.stringify(name)}`);
  const format = fullFormats[name as keyof typeof fullFormats];
  if (format === true) return undefined;
  return (typeof format === "object" && "validate" in format ? format : { validate: format }) as Format<Data>;
}

function formatFor<Data>(type: string): Keyword<Data> {
  return (name: string, site) => {
    const format = formatAt<Data>(site);
    if (!format || (format.type ?? "string") !== type) return undefined;
    const { validate } = format;
    const holds = typeof validate === "function" ? validate : (stoppableTest(validate) as (data: Data) => boolean);
    return must(`must match format "${name}"`, holds);
  };
}

function formatBound(relation: string, isPast: (order: number) => boolean): Keyword<string> {
  return (bound: unknown, site) => {
    if (typeof bound !== "string" || !("format" in site.schema)) {
      throw new Error("a bound on a format, such as formatMinimum, must be a string beside a format");
    }
    const format = formatAt<string>(site);
    if (!format) return undefined;
    const { compare } = format;
    if (!compare) throw new Error(`the format "${site.schema.format}" has no order, so it cannot have a bound`);
    return must(`should be ${relation} ${bound}`, (data) => !isPast(compare(data, bound) ?? Number.NaN));
  };
}
