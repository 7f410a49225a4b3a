import { type Builtins, variadic } from "../builtin.ts";
import { asLong, asText, describe } from "../coerce.ts";
import { isLong } from "../datum.ts";
import { fail } from "../errors.ts";
import { javaFormat } from "../java-format.ts";
import { fixedText } from "../java-text.ts";
import { strictNumber } from "./math.ts";

const humanReadable = (base: number, unitOf: (prefix: string) => string) =>
  variadic(1, 2, ([subject, precision = 2]) => {
    const long = asLong(strictNumber(subject));
    if (long === null) return null;
    if (!isLong(precision) || precision < 0 || precision > 3)
      fail(`the precision must be a LONG from 0 to 3, not ${describe(precision)}`);
    const size = Math.abs(Number(long));
    let power = 0;
    while (size >= base ** (power + 1)) power++;
    if (power === 0) return `${long} ${unitOf("")}`.trim();
    return `${long < 0 ? "-" : ""}${fixedText(size / base ** power, Number(precision))} ${unitOf(" KMGTPE"[power])}`;
  });

export const FORMAT_FUNCTIONS: Builtins = {
  format: variadic(1, Infinity, ([subject, ...values], scope) => {
    const pattern = asText(subject);
    return pattern === null || values.length === 0 ? pattern : javaFormat(pattern, values, scope.origin.limits);
  }),
  human_readable_binary_byte_format: humanReadable(1024, (prefix) => (prefix ? `${prefix}iB` : "B")),
  human_readable_decimal_byte_format: humanReadable(1000, (prefix) => `${prefix}B`),
  human_readable_decimal_format: humanReadable(1000, (prefix) => prefix),
};
