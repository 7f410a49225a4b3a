import * as v from "valibot";
import { badOption } from "../src/lib/errors.ts";
import { unknownOptions } from "../src/lib/unknown-options.ts";
import { isLocal } from "./storage/storage.ts";
import type { Duration } from "./types.ts";

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** A duration in milliseconds, or `NaN` if it is not valid. */
export function millisOf(duration: Duration): number {
  if (typeof duration === "number") return Math.ceil(duration);
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(ms|[smhdw])$/.exec(duration) ?? [];
  return duration === "0" ? 0 : Math.ceil(Number(amount) * UNITS[unit]);
}

function rule(expected: string, test: (value: unknown) => boolean) {
  return { expected, test };
}

function duration(least: number, most = Number.MAX_SAFE_INTEGER) {
  const limit = most === Number.MAX_SAFE_INTEGER ? "" : ", of 24 days at most";
  return rule(`a duration such as "30s", "1m" or "7d"${limit}`, (value) => {
    const millis = typeof value === "string" || typeof value === "number" ? millisOf(value) : Number.NaN;
    return millis >= least && millis <= most;
  });
}

const isText = (value: unknown) => typeof value === "string" && value !== "";
const isObject = (value: unknown) => typeof value === "object" && value !== null;
const text = rule("a string that is not empty", isText);
const flag = rule("true or false", (value) => typeof value === "boolean");
const callback = rule("a function", (value) => typeof value === "function");
const timer = duration(1, 24 * UNITS.d);

const S3_SETTINGS = v.strictObject({
  endpoint: v.optional(v.pipe(v.string(), v.url())),
  region: v.optional(v.string()),
  forcePathStyle: v.optional(v.boolean()),
  credentials: v.optional(v.looseObject({ accessKeyId: v.string(), secretAccessKey: v.string() })),
  client: v.optional(v.looseObject({ send: v.function() })),
});

const RULES = {
  config: rule("a list of steps, or its text", (value) => typeof value === "string" || Array.isArray(value)),
  input: rule("a path, a URL, a source, or a list of them", (value) => isText(value) || isObject(value)),
  output: rule("a folder, an s3:// URL, or s3()", (value) => isText(value) || (isObject(value) && "url" in value)),
  state: rule("the path of a local folder", (value) => isText(value) && isLocal(`${value}`)),
  queue: rule("a URL such as redis://localhost:6379", (value) => /^rediss?:\/\/./.test(`${value}`) && isText(value)),
  steps: rule("the path of a module that exports your steps", isText),
  concurrency: rule("a whole number above 0", (value) => Number.isSafeInteger(value) && Number(value) > 0),
  filePattern: rule("a RegExp", (value) => value instanceof RegExp),
  fileDate: rule("a string or a Date", (value) => isText(value) || (value instanceof Date && !Number.isNaN(+value))),
  limits: rule("an object", isObject),
  signal: rule("an AbortSignal", (value) => value instanceof AbortSignal),
  s3: rule("an object of endpoint (a URL), region, forcePathStyle, credentials or client", (value) =>
    v.is(S3_SETTINGS, value),
  ),
  python: text,
  namespace: text,
  dir: text,
  gzip: flag,
  dedupe: flag,
  redo: flag,
  allowCode: flag,
  redact: flag,
  dedupeWindow: duration(1),
  ttl: duration(1),
  settle: duration(0),
  every: timer,
  lockDuration: timer,
  onInput: callback,
  onProgress: callback,
  onWarning: callback,
};

type OptionName = keyof typeof RULES;

export const RUNNER_OPTIONS = ["steps", "python", "s3", "allowCode", "redact", "onWarning", "onInput"] as const;
export const JOB_OPTIONS = [
  ...RUNNER_OPTIONS,
  ...(["gzip", "dedupe", "dedupeWindow", "redo", "every", "settle"] as const),
  ...(["filePattern", "fileDate", "limits", "signal"] as const),
];

/** The messages never quote a value, which may hold a password. */
export function checkOptions(
  caller: string,
  options: object | undefined,
  required: readonly OptionName[],
  optional: readonly OptionName[],
): void {
  const given: Record<string, unknown> = { ...options };
  const [unknown] = unknownOptions(caller, given, [...required, ...optional]);
  if (unknown) throw badOption(unknown);
  for (const name of [...required, ...optional.filter((key) => given[key] !== undefined)]) {
    if (!RULES[name].test(given[name])) throw badOption(`${caller}: ${name} must be ${RULES[name].expected}.`);
  }
}
