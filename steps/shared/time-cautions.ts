// Warnings from `check` for time formats that are valid, but probably not what was meant.
import type { ParamPath, StepBuilder } from "../../src/step/builder.ts";

const MIX_UPS: readonly [RegExp, string][] = [
  [/%[HI]:%m/, "%m is the month. Minutes are %M."],
  [/%[Yyd][-/.]%M|%M[-/.]%[Yyd]/, "%M is the minute. The month is %m."],
  [/^(?!.*%p).*%I/, "%I is the hour from 1 to 12, and there is no %p. Use %H for 0 to 23."],
];

const YEAR_DIRECTIVES = /[cCDFgGsxyY]/;
/** Weekdays, weeks and the day of the year follow from the year too. */
const YEAR_BOUND_DIRECTIVES = /[cCDFgGsxyYaAjuUVwW]/;

const NO_YEAR =
  "this format has no year, so every time that it reads falls in 1900. Put the year into the text first, with " +
  "regex_replace or join, and read it with %Y.";

export function cautionOfTimeFormats(
  { read_formats: reads, write_format: write }: { read_formats: readonly string[]; write_format?: string },
  hasBounds: boolean,
  step: StepBuilder,
): void {
  const cautionOfMixUps = (format: string, path: ParamPath): void => {
    for (const [sign, message] of MIX_UPS) if (sign.test(format)) step.caution(path, message, "odd_time_format");
  };
  const yearMatters = hasBounds || write === undefined || holds(write, YEAR_BOUND_DIRECTIVES);
  for (const [index, format] of reads.entries()) {
    cautionOfMixUps(format, ["read_formats", index]);
    if (yearMatters && !holds(format, YEAR_DIRECTIVES)) step.caution(["read_formats", index], NO_YEAR, "no_year");
  }
  if (write !== undefined) cautionOfMixUps(write, ["write_format"]);
}

/** A format with no directive is a named one, such as `iso8601`, and those hold a whole time. */
function holds(format: string, directives: RegExp): boolean {
  const letters = Array.from(format.matchAll(/%[-_0^]?[1-9]?(.)/gs), ([, letter]) => letter);
  return letters.length === 0 || letters.some((letter) => directives.test(letter));
}
