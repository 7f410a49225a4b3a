import fc from "fast-check";
import { expect, test } from "vitest";
import { readFormat, writeFormat } from "../../../../src/lib/time/formats.ts";
import { toMillis } from "../../../../src/lib/time/instant.ts";
import { findZone } from "../../../../src/lib/time/zones.ts";
import { readNumber } from "../../../../src/lib/values/numbers.ts";
import { check } from "../../../support/property.ts";

const micros = fc.integer({ min: 0, max: 999_999 });
const instants = fc.record({ seconds: fc.integer({ min: -62_135_400_000, max: 253_402_200_000 }), micros });
const recent = fc.record({ seconds: fc.integer({ min: 0, max: 2 ** 31 }), micros });

test.each([
  "iso8601",
  "epoch_micros",
  "epoch_nanos",
  "%4Y%m%d%H%M%S%f%z",
  "%-d.%-m.%4Y %-H:%M:%S,%f %:z",
  "%A %e %B %4Y %I:%M:%S.%f %p %z",
  "%4G-W%V-%u %T.%f%z",
  "%4Y %j %T.%f%z",
  "%4Y %U %w %T.%f%z",
  "%4Y %W %a %T.%f%z",
])("%j reads back what it writes, in any zone", (format) => {
  const reader = readFormat(format);
  const writers = ["UTC", "America/St_Johns", "+05:45"].map((zone) => writeFormat(format, findZone(zone)));
  check(
    fc.property(fc.oneof(instants, recent), (time) => {
      for (const write of writers) expect(reader.read(write(time))).toEqual(time);
    }),
  );
});

test("the calendar is that of Date", () => {
  const write = writeFormat("%4Y-%m-%dT%H:%M:%S.%3fZ");
  check(fc.property(instants, (time) => write(time) === new Date(toMillis(time)).toISOString()));
});

test("a decimal reads as Number reads it, and nothing else reads at all", () => {
  const numerals = fc.string({ unit: fc.constantFrom(..."0123456789012345678901234567890.-"), maxLength: 15 });
  check(
    fc.property(numerals, (text) => {
      expect(readNumber(text)).toBe(text === "" || Number.isNaN(Number(text)) ? undefined : Number(text));
    }),
  );
});
