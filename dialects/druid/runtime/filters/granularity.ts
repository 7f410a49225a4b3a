import { readJodaIso } from "../../../../src/lib/time/joda.ts";
import { floorToPeriod } from "../../../../src/lib/time/periods.ts";
import { bucketNamed, zoneNamed } from "../../expressions/time-arguments.ts";
import type { Spec } from "../spec.ts";

const GRANULARITIES = {
  none: "PT0.001S",
  second: "PT1S",
  minute: "PT1M",
  five_minute: "PT5M",
  ten_minute: "PT10M",
  fifteen_minute: "PT15M",
  thirty_minute: "PT30M",
  hour: "PT1H",
  six_hour: "PT6H",
  eight_hour: "PT8H",
  day: "P1D",
  week: "P1W",
  month: "P1M",
  quarter: "P3M",
  year: "P1Y",
};

/** Rounds a time down to a named granularity, or to one of the type `period`. */
export function flooring(granularity: Spec): (millis: number) => number {
  if (!granularity.present) return (millis) => millis;
  const named = typeof granularity.value === "string";
  const kind = (named ? granularity : granularity.at("type")).choice({ ...GRANULARITIES, period: "" }, "granularity");
  const period = bucketNamed(kind || granularity.at("period").text());
  const zone = zoneNamed((!named && granularity.at("timeZone").optional?.text()) || "UTC");
  const start = named ? undefined : granularity.at("origin").optional;
  const origin = start ? (readJodaIso(start.text()) ?? start.fail("this is not an ISO time")) : null;
  return (millis) => floorToPeriod(millis, period, origin, zone);
}
