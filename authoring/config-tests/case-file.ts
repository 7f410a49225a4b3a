// Reads a file of cases, and rewrites what they expect without touching its comments or layout.

import { ConfigError, type Diagnostic } from "../../src/lib/errors.ts";
import { didYouMean } from "../../src/lib/suggest.ts";
import { float } from "../../src/lib/values/numbers.ts";
import { getKey, isObject, setKey, type Value, type ValueObject } from "../../src/lib/values/value.ts";
import { parseLiteral } from "../../src/plan/text/literal.ts";
import { locate, type Member, type ParsedContainer, parsedContainers } from "../../src/plan/text/locate.ts";
import { wrappedLiteral } from "../print-literal.ts";

export const CASE_TEMPLATE = '[{"name": "a real sample", "file": "sample.log"}, {"name": "one line", "input": ["…"]}]';
export const RESULT_KEYS = ["output", "rejects", "warnings"] as const;

/** What a run gave, or should give. */
export type Results = Record<(typeof RESULT_KEYS)[number], Value[]>;

export interface Case extends Partial<Results> {
  readonly name: string;
  readonly line: number;
  readonly input?: string | Value[];
  readonly file?: string;
  readonly tokens?: boolean;
  readonly dedupe?: boolean;
  readonly filename?: string;
  readonly fileDate?: string;
  readonly context?: ValueObject;
  readonly origin: ParsedContainer;
}

const isText = (value: Value): boolean => typeof value === "string";
const isFlag = (value: Value): boolean => typeof value === "boolean";
const listOf = (test: (item: Value) => boolean) => (value: Value) => Array.isArray(value) && value.every(test);
const isRecords = (value: Value): boolean => listOf(isText)(value) || listOf(isObject)(value);

const KEYS: Record<string, [accepts: (value: Value) => boolean, wanted: string]> = {
  name: [isText, "text"],
  input: [(value) => isText(value) || isRecords(value), "text, a list of lines or a list of events"],
  file: [isText, "the path of a file"],
  output: [isRecords, "a list of events, or of lines"],
  rejects: [listOf(isObject), 'a list such as [{"line": 2, "step": "json_load", "code": "invalid_json"}]'],
  warnings: [listOf(isObject), 'a list such as [{"line": 2, "step": "cast", "code": "bad_cast"}]'],
  tokens: [isFlag, "true or false"],
  dedupe: [isFlag, "true or false"],
  filename: [isText, "text"],
  fileDate: [isText, "text"],
  context: [isObject, "an object"],
};

/** Throws a `ConfigError` with every problem. */
export function parseCases(text: string): Case[] {
  const parsed = parseLiteral(text);
  const problems: Diagnostic[] = [];
  const refuse = (path: (string | number)[], message: string, at?: "key"): [] => {
    problems.push({ severity: "error", code: "bad_cases", message, path, ...locate(parsed, path, at) });
    return [];
  };
  const list = Array.isArray(parsed) ? parsed : [];
  if (list.length === 0) refuse([], `this file must hold a list of cases, such as ${CASE_TEMPLATE}.`);
  const cases = list.flatMap((item, index) => {
    const given = withFloats(item as Value);
    if (!isObject(given)) return refuse([index], 'a case is an object, with an "input" or a "file".');
    for (const [key, value] of Object.entries(given)) {
      const check = getKey(KEYS, key);
      const hint = didYouMean(key, Object.keys(KEYS)) || ` A case has ${Object.keys(KEYS).join(", ")}.`;
      if (!check) refuse([index, key], `unknown key ${JSON.stringify(key)}.${hint}`, "key");
      else if (!check[0](value)) refuse([index, key], `"${key}" must be ${check[1]}.`);
    }
    if ("input" in given === "file" in given) refuse([index], 'a case needs either an "input" or a "file".');
    const place = { line: locate(parsed, [index])?.line, origin: parsedContainers.get(item as object) };
    return { name: `case ${index + 1}`, ...given, ...place } as Case;
  });
  if (problems.length > 0) throw new ConfigError(problems);
  return cases;
}

/** The file's text with new expectations for some of its cases, which must be in file order. */
export function withResults(updates: readonly (readonly [Case, Partial<Results>])[]): string {
  let { text } = updates[0][0].origin;
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  for (const [{ origin }, results] of updates.toReversed()) {
    const last = [...origin.members.values()].reduce((a, b) => (b.end > a.end ? b : a));
    const keyAt = (last.key ?? last).start;
    const lineStart = text.slice(text.lastIndexOf("\n", keyAt) + 1, keyAt);
    const indent = `${/^[ \t]*/.exec(lineStart)?.[0]}${/\S/.test(lineStart) ? "  " : ""}`;
    const edits = RESULT_KEYS.flatMap((key, order) => {
      const value = results[key];
      if (!value) return [];
      const spelled = wrappedLiteral(value, indent, key.length + 4);
      const { start, end } = origin.members.get(key) ?? { start: last.end, end: last.end };
      return { start, end, order, insert: start < end ? spelled : `,\n${indent}"${key}": ${spelled}` };
    });
    for (const { start, end, insert } of edits.sort((a, b) => b.start - a.start || b.order - a.order))
      text = `${text.slice(0, start)}${insert.replaceAll("\n", newline)}${text.slice(end)}`;
  }
  return text;
}

/** A parsed literal holds `5.0` as 5. The difference shows in the output, so a case must keep it. */
function withFloats(value: Value, member?: Member): Value {
  if (typeof value === "number") return member && "isFloat" in member ? float(value) : value;
  if (typeof value !== "object" || value === null) return value;
  const members = parsedContainers.get(value)?.members;
  if (Array.isArray(value)) return value.map((item, index) => withFloats(item, members?.get(`${index}`)));
  const object: ValueObject = {};
  for (const [key, item] of Object.entries(value)) setKey(object, key, withFloats(item, members?.get(key)));
  return object;
}
