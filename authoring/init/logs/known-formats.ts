// Logs in a format that log_load reads.
import type { LogFormatName } from "../../../src/formats/logs/names.ts";
import type { LogCandidate } from "../../../src/formats/logs/recognize.ts";
import { literal } from "../../print-literal.ts";
import type { Section } from "../draft.ts";
import { areContinuations, joinSection } from "./continuations.ts";

const r = String.raw;

/** How a record starts, in the formats into which programs print their stack traces. */
const STARTS: Partial<Record<LogFormatName, string>> = {
  apache_error: r`\[\w{3} \w{3} `,
  nginx_error: r`\d{4}/\d\d/\d\d `,
  syslog: r`<\d+>|[A-Z][a-z]{2} [ \d]?\d |\d{4}-\d\d-\d\dT`,
};
/** What does not fit, beyond this share of the records, is no damage: the format is another. */
const LEAST_FITTING = 0.9;

/** The sections that read these lines, which are not blank, in the format; or none if too few fit it. */
export function knownReading(log: LogCandidate, lines: readonly string[]): Section[] | undefined {
  const fitting = Math.round(log.share * lines.length);
  const fitsMostOf = (records: number) =>
    fitting >= LEAST_FITTING * records || (fitting >= 2 && fitting === records - 1);
  const start = STARTS[log.params.format];
  if (start && fitting < lines.length) {
    const regex = new RegExp(`^(?:${start})`);
    const starts = lines.map((line) => regex.test(line));
    const joins = starts.includes(false, starts.indexOf(true)) && areContinuations(lines, starts);
    if (joins && fitsMostOf(starts.filter(Boolean).length)) return [joinSection(start), loadSection(log)];
  }
  return fitsMostOf(lines.length) ? [loadSection(log)] : undefined;
}

function loadSection({ params, description, timeColumn = "", needs }: LogCandidate): Section {
  const column = literal(timeColumn);
  if (needs.includes("year")) {
    const reading = `${column} has no year or zone, and is read as UTC, within the last twelve months.`;
    return {
      remark: `${description}. ${reading} For an older log, or a test that must last, set "year" to its year. For local time, set "timezone" to a zone such as "Europe/Berlin".`,
      steps: [["log_load", { ...params, timezone: "UTC", year: "now" }]],
      isUnsure: true,
      caveat: reading,
    };
  }
  if (!needs.includes("timezone")) return { remark: `${description}.`, steps: [["log_load", { ...params }]] };
  // PostgreSQL names its zone, so that is not UTC.
  if (params.format === "postgresql")
    return {
      remark: `${description}. ${column} is not converted, since its zone's abbreviation has no one meaning. Set "timezone" to the server's, and use that step in place of the first.`,
      steps: [["log_load", { ...params }]],
      suggestions: [["log_load", { ...params, timezone: "Area/City" }]],
      isUnsure: true,
    };
  return {
    remark: `${description}. ${column} has no zone, and is read as UTC. If the log is in local time, set "timezone" to a zone such as "Europe/Berlin".`,
    steps: [["log_load", { ...params, timezone: "UTC" }]],
    isUnsure: true,
  };
}
