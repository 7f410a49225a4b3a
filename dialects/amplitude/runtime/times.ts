import { readEpoch } from "../../../src/lib/time/epochs.ts";
import { TimeFormatError } from "../../../src/lib/time/fields.ts";
import { fromMillis, type Instant, instant, toMillis } from "../../../src/lib/time/instant.ts";
import { readIso8601 } from "../../../src/lib/time/iso8601.ts";
import { jodaReader, type MillisReader } from "../../../src/lib/time/joda.ts";
import { strftimeFields } from "../../../src/lib/time/strftime.ts";
import { compileWriter } from "../../../src/lib/time/writer.ts";
import { ParamError } from "../../../src/step/builder.ts";
import { asText, type CallSite, type Evaluate, isBlank, type Operator } from "./evaluation.ts";

const JULIAN_DAY_OF_1970 = 2_440_588;
const NANOS_PER_DAY = 86_400_000_000_000n;

function toMs(source: Evaluate, site: CallSite, wanted: string, read: MillisReader): Evaluate {
  return (row, within) => {
    const value = source(row, within);
    return isBlank(value) ? undefined : (read(asText(value).trim()) ?? site.needs(wanted, value));
  };
}

function readIso(text: string): number | undefined {
  const time = readIso8601(text);
  return time && toMillis(time);
}

/** Parquet's layout: nanoseconds of the day, then the Julian day, both little-endian. */
function readInt96(text: string): number | undefined {
  // parquet_load has already turned an INT96 column into ISO text.
  if (!/^[A-Za-z0-9+/]{16}$/.test(text)) return readIso(text);
  const bytes = Buffer.from(text, "base64");
  const nanos = bytes.readBigUInt64LE(0);
  if (nanos >= NANOS_PER_DAY) return undefined;
  const time = instant((bytes.readInt32LE(8) - JULIAN_DAY_OF_1970) * 86_400, Number(nanos / 1000n));
  return time && toMillis(time);
}

function isoWriter(): (time: Instant) => string {
  const whole = compileWriter(strftimeFields("%4Y-%m-%dT%H:%M:%S"));
  const fractional = compileWriter(strftimeFields("%4Y-%m-%dT%H:%M:%S.%3f"));
  return (time) => (time.micros < 1000 ? whole : fractional)(time);
}

export const timeOperators = {
  iso_time_to_ms: ([source], site) => toMs(source, site, "an ISO time such as 2024-03-01T08:00:00", readIso),

  int96_time_to_ms: ([source], site) => toMs(source, site, "a Parquet INT96 time in base64", readInt96),

  parse_time_to_ms([source], site) {
    const [pattern] = site.texts;
    try {
      return toMs(source, site, `a time in the format ${pattern}`, jodaReader(pattern));
    } catch (error) {
      if (!(error instanceof TimeFormatError)) throw error;
      throw new ParamError([...site.path, 1], `cannot use the time format "${pattern}": ${error.message}`);
    }
  },

  ms_to_iso_time([source], site) {
    const write = isoWriter();
    return (row, within) => {
      const value = source(row, within);
      return isBlank(value) ? undefined : write(readEpoch(value, 1e3) ?? site.needs("epoch milliseconds", value));
    };
  },

  iso_time_now() {
    const write = isoWriter();
    return () => write(fromMillis(Date.now()));
  },

  ms_time_now: () => () => Date.now(),
} satisfies Record<string, Operator>;
