import { format, types } from "node:util";
import { messageOf } from "../../lib/errors.ts";
import type { Limits } from "../../lib/limits.ts";
import { TimeLimitError } from "../../lib/time-limit.ts";
import { jsonText } from "../../lib/values/json-text.ts";
import { fromPlain, toPlain } from "../../lib/values/plain.ts";
import { getKey, HugeInteger, setKey, type ValueObject } from "../../lib/values/value.ts";
import { mostWeight, weightOf } from "../../lib/values/weight.ts";
import { mapRows } from "../../row/pacing.ts";
import { type Compiled, type Snippet, type SnippetResult, timeoutFailure } from "../outcome.ts";
import { compileBody, compileExpression, describeThrown } from "./compile.ts";
import { isOnlyFunction } from "./function-text.ts";

/** For one record, so that an endless loop that logs cannot fill the memory. */
const MOST_PRINTED = 1 << 16;

const FUNCTION_RESULT: SnippetResult = {
  code: "snippet_result",
  message: "the result is a function, which would always count as true; call it, or write only its expression",
};

type Code = (line: unknown, console: object) => unknown;

export function compileJavaScript(code: string, isExpression: boolean): Compiled {
  try {
    const run = isExpression ? compileExpression(code, ["line", "console"]) : compileStatements(code);
    // It can read and change the host's globals, which another thread does not share.
    return { snippet: snippetOf(run, isExpression), isOnlyFunction: isOnlyFunction(code), isSelfContained: false };
  } catch (thrown) {
    return { problem: { code: "snippet_syntax", ...describeThrown(thrown) } };
  }
}

function compileStatements(code: string): Code {
  // The closure sees a rebound `line` even after an early `return`.
  const body = compileBody(`arguments[2].read = () => line;${code}`, ["line", "console"]);
  return (line, console) => {
    const variable = { read: () => line };
    const returned = body(line, console, variable);
    return returned === undefined ? variable.read() : returned;
  };
}

function snippetOf(run: Code, isExpression: boolean): Snippet {
  return async (rows) => {
    if (rows.length === 0) return [];
    const { limits } = rows[0].origin;
    // The time limit can stop work anywhere and repeat it, so rows and streams are touched only outside it.
    const events = rows.map((row) => ({ values: row.toValues(), printed: "", isLive: row.fate === undefined }));
    let current = events[0];
    const log = (...parts: unknown[]) => {
      if (current.printed.length < MOST_PRINTED) current.printed += `${format(...parts)}\n`;
    };
    const console = { ...globalThis.console, log, info: log, debug: log, warn: log, error: log, dir: log, table: log };
    const outcomeOf = (event: typeof current): SnippetResult => {
      // An event that is too heavy to be made an object has just been rejected.
      if (!event.isLive) return false;
      current = event;
      event.printed = "";
      try {
        const result = run(toPlain(event.values, "bigint"), console);
        if (types.isPromise(result)) return refusePromise(result);
        if (isExpression && typeof result === "function") return FUNCTION_RESULT;
        return isExpression ? Boolean(result) : editsOf(event.values, result, limits);
      } catch (thrown) {
        return { code: "snippet_error", ...describeThrown(thrown) };
      }
    };
    const outcomes = await mapRows(rows, {
      items: events,
      compute: outcomeOf,
      limitMs: limits.snippetMs,
      weigh: isExpression ? undefined : weightOfEdits,
    });
    const printed = events.map((event) => event.printed).join("");
    if (printed) process.stderr.write(printed);
    return outcomes.map((outcome) => {
      if (outcome instanceof TimeLimitError) return timeoutFailure(limits);
      return outcome instanceof Error ? { code: "snippet_error", message: outcome.message } : outcome;
    });
  };
}

function weightOfEdits(outcome: SnippetResult): number {
  return typeof outcome === "object" && outcome !== null && "changed" in outcome
    ? weightOf(outcome.changed, Infinity)
    : 0;
}

function refusePromise(promise: Promise<unknown>): SnippetResult {
  // Its rejection would otherwise end the host.
  promise.catch(() => {});
  return { code: "snippet_result", message: "the result is a promise; the code must be synchronous" };
}

function editsOf(before: ValueObject, line: unknown, limits: Readonly<Limits>): SnippetResult {
  if (line === null) return null;
  const type = Object.prototype.toString.call(line).slice(8, -1);
  if (type !== "Object") {
    const message = `line is of type ${type}; leave an object in it, or null to filter the event`;
    return { code: "snippet_result", message };
  }
  const after = line as Record<string, unknown>;
  const changed: ValueObject = {};
  for (const name of Object.keys(after)) {
    const value = after[name];
    const old = getKey(before, name);
    if (value === undefined || value === (old instanceof HugeInteger ? toPlain(old, "bigint") : old)) continue;
    try {
      setKey(changed, name, fromPlain(value, limits.depth - 1));
    } catch (error) {
      return { code: "snippet_result", message: `column ${JSON.stringify(name)} is not JSON: ${messageOf(error)}` };
    }
  }
  const most = mostWeight(limits);
  if (weightOf(changed, most) > most || Buffer.byteLength(jsonText(changed)) > limits.recordBytes) {
    return {
      code: "record_too_large",
      message: `the result is larger than limits.recordBytes (${limits.recordBytes})`,
    };
  }
  return { changed, removed: Object.keys(before).filter((name) => getKey(after, name) === undefined) };
}
