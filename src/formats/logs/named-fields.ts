// Lines whose fields are named by a header: W3C's extended format, as IIS and CloudFront write it, and VPC flow logs.

import { DistinctNames } from "../../lib/distinct-names.ts";
import { replaceText } from "../../lib/values/replace-each.ts";
import { TOKEN, type Value } from "../../lib/values/value.ts";
import { MOST_NAMES } from "../../lib/values/weight.ts";
import { integerOf, misfit, numberOf } from "./field-values.ts";
import { EXTRA, type LineContext, type LineReader, PatternError } from "./line-reader.ts";
import type { LogFormat, OpenFormat } from "./log-format.ts";

/** `undefined` for text that does not fit. */
type ValueReader = (text: string, context: LineContext) => Value | undefined;

/** Gives at most `count` fields, and then any rest of the line as one more. */
type Splitter = (line: string, count: number) => string[];

function tableReader(given: readonly string[], split: Splitter, readerOf: (name: string) => ValueReader) {
  const distinct = new DistinctNames([TOKEN, EXTRA]);
  const names = [...given.map((name) => distinct.take(name)), EXTRA];
  const readers = given.map(readerOf);
  const read: LineReader = (line, context) => {
    const texts = split(line, readers.length);
    if (texts.length < readers.length) return `it has ${texts.length} of the ${readers.length} fields that are named`;
    const values: (Value | undefined)[] = [];
    for (const [index, read] of readers.entries()) {
      const value = texts[index] === "-" ? null : read(texts[index], context);
      if (value === undefined) return misfit(names[index], texts[index]);
      values.push(value);
    }
    values.push(texts[readers.length] || undefined);
    return { names, values };
  };
  return { read, names };
}

const WORD = /\S+/g;
const TOO_WIDE = `its header names more than ${MOST_NAMES} fields`;

function wordsOf(text: string, count = MOST_NAMES): string[] {
  const words: string[] = [];
  WORD.lastIndex = 0;
  for (let word = WORD.exec(text); word; word = WORD.exec(text)) {
    if (words.length === count) return [...words, text.slice(word.index).trimEnd()];
    words.push(word[0]);
  }
  return words;
}

const HASH = 0x23;
const FIELDS_DIRECTIVE = /^#Fields:/i;
/** As Windows Firewall writes. Otherwise all times are in UTC, by the specification. */
const LOCAL_TIME = /^#Time Format: *Local/i;
const W3C_INTEGER =
  /^(?:(?:(?:sc|cs|rs|sr)-)?(?:bytes|status|substatus|win32-status|content-len|range-start|range-end)|[cs]-port|s-siteid|count|asn|timestamp\(ms\))$/i;
const W3C_NUMBER = /^(?:time-taken|time-to-first-byte|origin-[fl]bl)$/i;
const DATE_AND_TIME = /^\d{4}-\d\d-\d\d \d\d:\d\d(?::\d\d(?:\.\d+)?)?$/;
const TIMESTAMP = "timestamp";

function w3cKindOf(line: string) {
  if (line[0] !== "#") return "record";
  return FIELDS_DIRECTIVE.test(line) ? "header" : LOCAL_TIME.test(line) ? "note" : "comment";
}

function splitW3c(line: string, count: number): string[] {
  if (line.includes("\t")) {
    const fields = line.split("\t", count + 1);
    if (fields.length > count) fields[count] = line.slice(fields.slice(0, count).join("\t").length + 1);
    return fields;
  }
  const fields: string[] = [];
  for (let start = 0; start < line.length; ) {
    if (fields.length === count) return [...fields, line.slice(start).trim()];
    const end = endOfString(line, start) ?? line.indexOf(" ", start);
    if (end !== start) fields.push(line.slice(start, end < 0 ? undefined : end));
    start = end < 0 ? line.length : end + 1;
  }
  return fields;
}

/** Of a field in quotes, in which a quote is doubled. A regex would run out of stack on millions of those. */
function endOfString(line: string, start: number): number | undefined {
  if (line[start] !== '"') return undefined;
  let quote = line.indexOf('"', start + 1);
  while (quote >= 0 && line[quote + 1] === '"') quote = line.indexOf('"', quote + 2);
  return quote >= 0 && (quote + 1 === line.length || line[quote + 1] === " ") ? quote + 1 : undefined;
}

function unquoted(text: string): string {
  return text.length > 1 && text[0] === '"' && text.endsWith('"') ? replaceText(text.slice(1, -1), '""', '"') : text;
}

/** CloudFront encodes `%` too, so decoding once gives what the client sent. Bytes that are not UTF-8 stay encoded. */
function percentDecoded(text: string): string {
  try {
    return text.includes("%") ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}

function extendedFormat(readText: ValueReader): OpenFormat {
  return (clock, pattern) => {
    const [readUtc, readLocal, readEpoch] = [
      clock.exact("iso8601"),
      clock.local("iso8601"),
      clock.exact("epoch_seconds"),
    ];
    const readerOf = (name: string): ValueReader => {
      // As in CloudFront's real-time logs. Another server's field of that name may hold anything.
      if (name === TIMESTAMP) return (text, context) => readEpoch(text, context) ?? readText(text, context);
      return W3C_INTEGER.test(name) ? integerOf : W3C_NUMBER.test(name) ? numberOf : readText;
    };
    const readerFor = (header: string): LineReader => {
      const [, list, note = ""] = /^(.*?)(?:\n(#.*))?$/s.exec(header) as RegExpExecArray;
      const readTime = LOCAL_TIME.test(note) ? readLocal : readUtc;
      const given = wordsOf(list.replace(FIELDS_DIRECTIVE, ""));
      if (given[0]?.includes(",")) return () => "its #Fields line has commas, as Exchange writes it; use csv_load";
      if (given.length === 0) return () => "the #Fields line above it cannot be read";
      if (given.length > MOST_NAMES) return () => TOO_WIDE;
      const table = tableReader(given, splitW3c, readerOf);
      const [date, time] = ["date", "time"].map((name) => given.indexOf(name));
      if (date < 0 || time < 0 || given.includes(TIMESTAMP)) return table.read;
      const names = [TIMESTAMP, ...table.names];
      return (line, context) => {
        const fields = table.read(line, context);
        if (typeof fields === "string") return fields;
        const stamp = `${fields.values[date] ?? "-"} ${fields.values[time] ?? "-"}`;
        const timestamp = DATE_AND_TIME.test(stamp) ? readTime(stamp, context) : undefined;
        return timestamp ? { names, values: [timestamp, ...fields.values] } : misfit(TIMESTAMP, stamp);
      };
    };
    if (pattern?.trim() === "") throw new PatternError("it has no field");
    return {
      columns: [],
      hasOtherColumns: true,
      timeColumns: [TIMESTAMP],
      read: pattern ? readerFor(pattern) : () => 'no #Fields line stands above it; give the names as "pattern"',
      headers: {
        mayBeDirective: (byte) => byte === HASH,
        kindOf: w3cKindOf,
        readerFor,
      },
    };
  };
}

export const w3c = extendedFormat(unquoted);
export const cloudfront = extendedFormat(percentDecoded);

const FLOW_DEFAULT =
  "version account-id interface-id srcaddr dstaddr srcport dstport protocol packets bytes start end action log-status";
const FLOW_INTEGER = /^(?:version|srcport|dstport|protocol|packets(?:-lost-.*)?|bytes|tcp-flags|traffic-path)$/;
const FLOW_SHAPES: Readonly<Record<string, RegExp>> = {
  srcaddr: /^[\da-f]*[.:][\da-f.:]+$/i,
  dstaddr: /^[\da-f]*[.:][\da-f.:]+$/i,
  action: /^[A-Z]+$/,
  "log-status": /^[A-Z]+$/,
};
const FLOW_NAME = /^[a-z]+(?:-[a-z]+){0,20}(?:-\d)?$/;
const KNOWN_FLOW_NAME =
  /-id$|^(?:pkt-)?(?:src|dst)(?:addr|port)$|^(?:version|protocol|packets|bytes|start|end|action|log-status)$/;

/** Nearly every record has a digit, a capital or a lone dash, while a service in it may have a field's name. */
function isFlowHeader(line: string): boolean {
  const words = wordsOf(line);
  return words.every((word) => FLOW_NAME.test(word)) && words.some((word) => KNOWN_FLOW_NAME.test(word));
}

export const awsVpcFlow: OpenFormat = (clock, pattern = FLOW_DEFAULT): LogFormat => {
  const readTime = clock.exact("epoch_seconds");
  const readerOf = (name: string): ValueReader => {
    if (name === "start" || name === "end") return readTime;
    const shape = Object.hasOwn(FLOW_SHAPES, name) ? FLOW_SHAPES[name] : undefined;
    return FLOW_INTEGER.test(name) ? integerOf : (text) => (!shape || shape.test(text) ? text : undefined);
  };
  const readerFor = (header: string): LineReader => {
    const names = wordsOf(header.replace(/[${}]/g, ""));
    if (names.length > MOST_NAMES) return () => TOO_WIDE;
    return names.length > 0 ? tableReader(names, wordsOf, readerOf).read : () => "the header above it cannot be read";
  };
  if (!/\w/.test(pattern)) throw new PatternError("it has no field");
  return {
    columns: [],
    hasOtherColumns: true,
    timeColumns: ["start", "end"],
    read: readerFor(pattern),
    headers: {
      mayBeDirective: (byte) => byte >= 0x61 && byte <= 0x7a,
      kindOf: (line) => (isFlowHeader(line) ? "header" : "record"),
      readerFor,
    },
  };
};
