// Warnings for a value that fits a format of time_convert, but probably does not mean the time that it gives.
import { SECONDS_PER_DAY } from "../../src/lib/time/civil.ts";
import { EARLIEST_EPOCH, EPOCH_UNITS, LATEST_EPOCH } from "../../src/lib/time/epochs.ts";
import type { ReadFormat } from "../../src/lib/time/formats.ts";
import type { Instant } from "../../src/lib/time/instant.ts";
import { fullDigits } from "../../src/lib/time/packed.ts";
import { strptimeFields } from "../../src/lib/time/strftime.ts";
import { readNumber } from "../../src/lib/values/numbers.ts";
import { getKey, type Value } from "../../src/lib/values/value.ts";

export const MISREADS = {
  epoch_unit:
    'is read as early 1970. If it counts a larger unit, put that first in read_formats, as in ["epoch_seconds", "epoch_millis"].',
  epoch_near_zero: 'is read as within a day of 1970-01-01. If it stands for no time, list it in "null_values".',
  short_time:
    "has fewer digits than its format, so its parts may be cut in the wrong places. Put a format that fits it first in read_formats.",
};

/** `formats` are `names`, compiled. The test takes a value and the time that was read from it. */
export function misreadTest(names: readonly string[], formats: readonly ReadFormat[]) {
  const digits = names.map((name) => (name.includes("%") ? fullDigits(strptimeFields(name)) : undefined));
  const isAnyPacked = digits.some(Boolean);
  const placeOfFormat = (value: Value): number => {
    const place = formats.findIndex(({ read }) => read(value));
    return place >= 0 ? place : formats.findIndex(({ readLoosely }) => readLoosely(`${value}`.trim()));
  };
  return (value: Value, { seconds }: Instant): keyof typeof MISREADS | undefined => {
    if (isAnyPacked && typeof value === "string" && digits.some((full) => full?.test(value) === false))
      if (digits[placeOfFormat(value)]?.test(value) === false) return "short_time";
    if (seconds >= LATEST_EPOCH / 1000 || seconds <= -SECONDS_PER_DAY) return undefined;
    if (getKey(EPOCH_UNITS, names[placeOfFormat(value)]) === undefined) return undefined;
    if (Number(readNumber(value)) >= EARLIEST_EPOCH) return "epoch_unit";
    return seconds < SECONDS_PER_DAY ? "epoch_near_zero" : undefined;
  };
}
