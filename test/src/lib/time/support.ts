import { readFormat, readTime, writeFormat } from "../../../../src/lib/time/formats.ts";
import { findZone } from "../../../../src/lib/time/zones.ts";

/** The value as ISO 8601 in UTC, or null when the format does not fit. */
export function read(format, value, zone = "UTC") {
  const time = readTime([readFormat(format, findZone(zone))], value);
  return time === undefined ? null : writeFormat("iso8601")(time);
}

export function write(format, iso, zone = "UTC") {
  return writeFormat(format, findZone(zone))(readFormat("iso8601").read(iso));
}
