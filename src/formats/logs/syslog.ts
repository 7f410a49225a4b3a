// Syslog as RFC 5424 and RFC 3164 have it, and as rsyslog writes the latter to files: with no priority, or an ISO time.

import { indexOfUnescaped } from "../../lib/backslashes.ts";
import type { Limits } from "../../lib/limits.ts";
import { checkNameCount } from "../../lib/values/name-count.ts";
import { getKey, setKey, type Value, type ValueObject } from "../../lib/values/value.ts";
import { recordLine } from "../record-lists.ts";
import { type Records, SPAN } from "../records.ts";
import type { Stage } from "../stage.ts";
import { integerOf, misfit } from "./field-values.ts";
import type { LineContext } from "./line-reader.ts";
import type { OpenFormat, StageSource } from "./log-format.ts";

const COLUMNS = [
  ...["timestamp", "facility", "severity", "version", "hostname"],
  ...["app_name", "procid", "msgid", "structured_data", "msg"],
];
const HIGHEST_PRIORITY = 191;
const PRIORITY = /^<(\d{1,3})>/;
const HEADER_5424 = /^([1-9]\d{0,2}) (-|\d{4}-\S+) (\S+) (\S+) (\S+) (\S+) /;
const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:?\d\d)?$/;
/** Network devices add a year, before or after the time of day. A number that the tag follows is a host. */
const TIME_3164 =
  /^(?:[A-Z][a-z]{2} [ \d]?\d (\d{4} )?\d\d:\d\d:\d\d(\.\d+)?( 20\d\d(?= \S*[^\s:\]] ))?|\d{4}-\S+)(?= )/;
/** A local sender leaves the host out, so a first word that ends in one colon is the tag. */
const HOST = /^ (?!<)([^\s[\]]*(?:[^\s:[\]]|::))(?: |$)/;
const TAG = /^ ?([^\s[\]]+?)(?:\[([^\s\]]*)\]:? ?|:(?: |$))/;
const SD_ID = /\[([^\s=\]"]+)/y;
const SD_NAME = / ([^\s=\]"]+)="/y;

interface Message {
  readonly stamp: string;
  readonly read: (stamp: string, context: LineContext) => Value | undefined;
  /** The columns from `version` on. */
  readonly rest: readonly Value[];
}

export const syslog: OpenFormat = (clock) => {
  const [exact, local] = [clock.exact("iso8601"), clock.local("iso8601")];
  const yearless = clock.yearless(["%b %d %H:%M:%S", "%b %d %H:%M:%S.%f"]);
  const [yearFirst, yearLast] = [
    ["%b %d %Y %H:%M:%S", "%b %d %Y %H:%M:%S.%f"],
    ["%b %d %H:%M:%S %Y", "%b %d %H:%M:%S.%f %Y"],
  ].map((formats) => formats.map((format) => clock.local(format)));

  const readIso: Message["read"] = (stamp, context) => {
    const match = ISO_TIME.exec(stamp);
    return stamp === "-" ? null : match ? (match[1] ? exact : local)(stamp, context) : undefined;
  };

  const as5424 = (
    [{ length }, version, stamp, ...names]: RegExpExecArray,
    text: string,
    limits: Readonly<Limits>,
  ): Message | string => {
    const structured = structuredData(text, length, limits);
    if (!structured) return "its structured data is not as RFC 5424 has it";
    const [host, app, procid, msgid] = names.map((name) => (name === "-" ? null : name));
    const msg = structured.end < text.length ? text.slice(structured.end + 1).replace(/^\uFEFF/, "") : null;
    return { stamp, read: readIso, rest: [Number(version), host, app, processId(procid), msgid, structured.data, msg] };
  };

  const as3164 = (text: string): Message | string => {
    const [stamp, year, fraction, lateYear] = TIME_3164.exec(text) ?? [];
    if (stamp === undefined) return "it does not start with a time, after any <priority>";
    const host = HOST.exec(text.slice(stamp.length));
    const content = text.slice(stamp.length + (host?.[0].length ?? 1));
    const tag = TAG.exec(content);
    if (!host && !tag) return "neither a host nor a tag follows its time";
    const withYear = year ? yearFirst : lateYear ? yearLast : undefined;
    const read = stamp[4] === "-" ? readIso : (withYear?.[fraction ? 1 : 0] ?? yearless);
    const msg = content.slice(tag?.[0].length ?? 0);
    return {
      stamp,
      read,
      rest: [null, host?.[1] ?? null, tag?.[1] ?? null, processId(tag?.[2] || null), null, null, msg],
    };
  };

  return {
    columns: COLUMNS,
    timeColumns: ["timestamp"],
    stages: typeof clock.year === "number" ? (source) => [newYearWatch(source)] : undefined,
    read(line, context) {
      const [{ length } = "", digits] = PRIORITY.exec(line) ?? [];
      const priority = digits === undefined ? undefined : Number(digits);
      if (priority !== undefined && priority > HIGHEST_PRIORITY) return `its priority is over ${HIGHEST_PRIORITY}`;
      const text = line.slice(length);
      const header = HEADER_5424.exec(text);
      const message = header && priority !== undefined ? as5424(header, text, context.limits) : as3164(text);
      if (typeof message === "string") return message;
      const timestamp = message.read(message.stamp, context);
      if (timestamp === undefined) return misfit("timestamp", message.stamp);
      const codes = priority === undefined ? [null, null] : [priority >> 3, priority & 7];
      return { names: COLUMNS, values: [timestamp, ...codes, ...message.rest] };
    },
  };
};

function processId(text: string | null): Value {
  return text === null || text[0] === "0" ? text : (integerOf(text) ?? text);
}

/** An object for each element, by its id. A name that is repeated gives an array. */
function structuredData(
  text: string,
  start: number,
  limits: Readonly<Limits>,
): { data: ValueObject | null; end: number } | undefined {
  const matchAt = (pattern: RegExp, at: number): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(text);
  };
  const data: ValueObject = {};
  let at = start;
  let nameCount = 0;
  for (let id = matchAt(SD_ID, at); id; id = matchAt(SD_ID, at)) {
    const element = (getKey(data, id[1]) ?? {}) as ValueObject;
    checkNameCount(++nameCount, limits);
    setKey(data, id[1], element);
    at += id[0].length;
    for (let name = matchAt(SD_NAME, at); name; name = matchAt(SD_NAME, at)) {
      const from = at + name[0].length;
      const close = indexOfUnescaped(text, '"', from);
      if (close < 0) return undefined;
      // A backslash before any other character is a backslash.
      const value = text.slice(from, close).replace(/\\(["\\\]])/g, "$1");
      const earlier = getKey(element, name[1]);
      if (earlier === undefined) checkNameCount(++nameCount, limits);
      if (Array.isArray(earlier)) earlier.push(value);
      else setKey(element, name[1], earlier === undefined ? value : [earlier, value]);
      at = close + 1;
    }
    if (text[at++] !== "]") return undefined;
  }
  const isNil = at === start;
  if (isNil && text[at++] !== "-") return undefined;
  return at === text.length || text[at] === " " ? { data: isNil ? null : data, end: at } : undefined;
}

const MONTH = /^(?:<\d+>)?([A-Z][a-z]{2}) [ \d]?\d \d\d:/;
const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

/** One year for all lines is wrong for a file that runs over New Year, which shows as a month going far back. */
function newYearWatch(source: StageSource): Stage<Records> {
  let latest = -1;
  return {
    push(records, emit) {
      const { bytes, spans, count } = records;
      for (let index = 0; index < count; index++) {
        const start = spans[SPAN * index];
        const name = MONTH.exec(bytes.toString("latin1", start, Math.min(start + 16, spans[SPAN * index + 1])))?.[1];
        const month = name === undefined ? -1 : MONTHS.indexOf(name) / 3;
        if (month < 0) continue;
        if (month < latest - 1) {
          const message = `a new year seems to start here, but "year" gives every line the same one. Set it to "file_date".`;
          source.warn("year_changed", message, recordLine(records, index));
        }
        latest = month;
      }
      emit(records);
    },
  };
}
