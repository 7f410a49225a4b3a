// Tells which log formats some lines may be in, for a caller that drafts a config.
import { messageOf } from "../../lib/errors.ts";
import { DEFAULT_LIMITS } from "../../lib/limits.ts";
import { LOG_FORMATS } from "./formats.ts";
import { EXTRA, type Fields, type LineContext, type LineReader } from "./line-reader.ts";
import type { LogFormat } from "./log-format.ts";
import type { LogFormatName } from "./names.ts";
import { LogClock } from "./times.ts";

export interface LogCandidate {
  readonly params: { format: LogFormatName; pattern?: string };
  readonly description: string;
  readonly timeColumn: string | undefined;
  /** The parameters without which the times of these lines are left as they are. */
  readonly needs: readonly ("timezone" | "year")[];
  /** Of the lines that are not blank, those that fit. Headers and the later lines of a record count as fitting. */
  readonly share: number;
}

interface Guess {
  readonly format: LogFormatName;
  readonly pattern?: string;
  readonly description: string;
  /** For a format that accepts much: whether a line that fits is also typical of it. */
  readonly isTypical?: (fields: Fields, lastTypical: Fields | undefined) => boolean;
}

const LEVEL = /^(?:trace|debug|info|notice|warn(?:ing)?|error|severe|fatal|critical|crit)$/i;

const get = ({ names, values }: Fields, name: string) => values[names.indexOf(name)];
const hasNoExtra = (fields: Fields): boolean => get(fields, EXTRA) === undefined;

/** An application's log with an ISO time and a level would otherwise pass, with the level as its host. */
function isTypicalSyslog(fields: Fields, last: Fields | undefined): boolean {
  if (get(fields, "facility") !== null) return true;
  const host = get(fields, "hostname");
  if (typeof host !== "string" || LEVEL.test(host) || !/^\w[\w.:-]*$/.test(host)) return false;
  const app = get(fields, "app_name");
  return app === null ? last !== undefined && host === get(last, "hostname") : !LEVEL.test(`${app}`);
}

const prefixed = (pattern: string, whose: string): Guess => ({
  format: "postgresql",
  pattern,
  description: `A PostgreSQL log with ${whose} prefix`,
});

/** Of two that fit as many lines, the earlier is the better. */
const GUESSES: readonly Guess[] = [
  { format: "aws_alb", description: "An access log of an AWS Application Load Balancer" },
  { format: "aws_elb", description: "An access log of an AWS Classic Load Balancer" },
  { format: "aws_s3", description: "An S3 server access log" },
  { format: "aws_vpc_flow", description: "An AWS VPC flow log", isTypical: isFlow },
  {
    format: "cloudfront",
    description: "A CloudFront access log",
    isTypical: ({ names }) => names.some((name) => name.startsWith("x-edge-")),
  },
  { format: "w3c", description: "A log in the W3C extended format, as IIS writes it" },
  {
    format: "nginx_access",
    pattern: "main",
    description: "An nginx access log in the format that its own config calls main",
    isTypical: (fields) =>
      hasNoExtra(fields) && /^(?:null|[\da-f.:, ]+)$/i.test(`${get(fields, "http_x_forwarded_for")}`),
  },
  { format: "nginx_access", description: "An access log in the combined format of nginx and Apache" },
  { format: "apache_access", description: "An Apache access log in the combined format" },
  { format: "apache_access", pattern: "vhost_combined", description: "An Apache access log of virtual hosts" },
  { format: "apache_access", pattern: "common", description: "An access log in the common format" },
  { format: "apache_error", description: "An Apache error log" },
  { format: "nginx_error", description: "An nginx error log" },
  { format: "cri", description: "A container's log in the CRI format of Kubernetes" },
  { format: "docker", description: "A container's log from Docker's json-file driver" },
  { format: "postgresql", description: "A PostgreSQL log" },
  prefixed("%t [%p] %q%u@%d ", "an older"),
  prefixed("%t [%p-%l] %q%u@%d ", "Debian's older"),
  prefixed("%t:%r:%u@%d:[%p]:", "Amazon RDS's"),
  prefixed("%t [%p]: %quser=%u,db=%d,app=%a,client=%h ", "pgBadger's"),
  { format: "syslog", description: "Syslog", isTypical: isTypicalSyslog },
  {
    format: "logfmt",
    description: "Lines of key=value pairs (logfmt)",
    isTypical: ({ names }) => names.length > 1 && names.every((name) => /^[\w@][\w.@/#-]*$/.test(name)),
  },
];

/** A table with spaces whose header has "start" or "version" is not yet a flow log. */
function isFlow({ names }: Fields): boolean {
  return names.some((name) => /^(?:(?:pkt-)?(?:src|dst)addr|interface-id|log-status)$/.test(name));
}

/** The formats that fit any of the lines, best first. */
export function recognizeLog(lines: readonly string[]): LogCandidate[] {
  const written = lines.filter((line) => line.trim() !== "");
  const clock = new LogClock();
  return GUESSES.map((guess) => tryOn(written, guess, LOG_FORMATS[guess.format].open(clock, guess.pattern)))
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share);
}

/** A line that is past a limit fits no format. */
function readOrRefuse(read: LineReader, line: string, context: LineContext): Fields | string {
  try {
    return read(line, context);
  } catch (error) {
    return messageOf(error);
  }
}

function tryOn(lines: readonly string[], guess: Guess, log: LogFormat): LogCandidate {
  const { format, pattern, description, isTypical } = guess;
  const needs = new Set<"timezone" | "year">();
  const warned: string[] = [];
  const context: LineContext = {
    limits: DEFAULT_LIMITS,
    warn: (code) => warned.push(code),
    fileDate: () => ({ seconds: 0, micros: 0 }),
  };
  let { read } = log;
  let [records, others] = [0, 0];
  let note = "";
  let lastFitted = false;
  let lastTypical: Fields | undefined;
  for (const line of lines) {
    const kind = log.headers?.kindOf(line) ?? "record";
    if (kind === "note") note = `\n${line}`;
    if (kind === "header") [read, note] = [log.headers?.readerFor(line + note) ?? read, ""];
    if (kind !== "record" || (format === "postgresql" && lastFitted && line[0] === "\t")) {
      others++;
      continue;
    }
    warned.length = 0;
    const fields = readOrRefuse(read, line, context);
    lastFitted = typeof fields !== "string" && (isTypical?.(fields, lastTypical) ?? true);
    if (!lastFitted) continue;
    lastTypical = fields as Fields;
    records++;
    if (warned.length > 0) needs.add("timezone");
    if (warned.includes("year_unknown")) needs.add("year");
  }
  const params = pattern === undefined ? { format } : { format, pattern };
  const share = records > 0 ? (records + others) / lines.length : 0;
  return { params, description, timeColumn: log.timeColumns[0], needs: [...needs], share };
}
