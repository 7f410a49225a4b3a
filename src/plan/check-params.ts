import * as v from "valibot";
import { didYouMean } from "../lib/suggest.ts";
import type { ParamPath } from "../step/builder.ts";

export interface ParamProblem {
  path: ParamPath;
  code: string;
  message: string;
  at?: "key";
}

const TYPE_WORDS: Readonly<Record<string, string>> = {
  string: "text in quotes",
  number: "a number",
  bigint: "a long integer",
  boolean: "true or false",
  Array: "a list",
  Object: "an object",
  Function: "a function",
};

/** `params` is set unless a known parameter is wrong or missing. */
export function checkParams(
  entries: v.ObjectEntries,
  given: Readonly<Record<string, unknown>>,
): { params?: Record<string, unknown>; problems: ParamProblem[] } {
  const known = Object.keys(entries);
  const problems: ParamProblem[] = [];
  const unused = known.filter((name) => given[name] === undefined);
  const hints: string[] = [];
  for (const name of Object.keys(given)) {
    if (known.includes(name)) continue;
    const listing = known.length > 0 ? ` The parameters are ${known.join(", ")}.` : " This step takes none.";
    const hint = didYouMean(name, unused) || listing;
    hints.push(hint);
    problems.push({
      path: [name],
      code: "unknown_parameter",
      message: `unknown parameter ${JSON.stringify(name)}.${hint}`,
      at: "key",
    });
  }

  let params: Record<string, unknown> | undefined = {};
  for (const name of known) {
    let result = v.safeParse(entries[name], given[name]);
    // Python configs spell "use the default" as None.
    if (!result.success && given[name] === null && entries[name].type === "optional")
      result = v.safeParse(entries[name], undefined);
    const isMissing =
      given[name] === undefined && entries[name].type !== "optional" && entries[name].type !== "nullish";
    if (result.success && !isMissing) {
      if (params && result.output !== undefined) params[name] = result.output;
      continue;
    }
    params = undefined;
    if (!isMissing) problems.push(...(result.issues ?? []).flatMap((issue) => problemsOf(name, issue)));
    else if (!hints.includes(` Did you mean "${name}"?`)) {
      const message = `missing parameter "${name}". ${v.getDescription(entries[name] as never) ?? ""}`.trimEnd();
      problems.push({ path: [], code: "missing_parameter", message });
    }
  }
  return { params, problems };
}

function problemsOf(name: string, issue: v.BaseIssue<unknown>, outer: ParamPath = []): ParamProblem[] {
  const inner = [...outer, ...(issue.path ?? []).map(({ key }) => key as string | number)];
  // Of a union's alternatives, one that fails only within the value is the one that was meant.
  const within = issue.issues?.filter(({ path }) => path) ?? [];
  if (within.length > 0) return within.flatMap((each) => problemsOf(name, each, inner));
  const label = `"${name}${inner.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("")}"`;
  return [{ path: [name, ...inner], code: "bad_parameter", message: describe(label, issue) }];
}

function describe(label: string, issue: v.BaseIssue<unknown>): string {
  if (!issue.message.startsWith("Invalid ")) return `${label}: ${issue.message}`;
  if (issue.expected === "never") return `${label} is not a known key.`;
  if (issue.received === "undefined") return `${label} is missing.`;
  const received = TYPE_WORDS[issue.received] ?? issue.received;
  if (issue.type === "integer" || issue.type === "safe_integer")
    return `${label} must be a whole number, not ${received}.`;
  if (issue.type === "min_value") return `${label} must be at least ${issue.requirement}, not ${received}.`;
  if (issue.type === "non_empty" || (issue.type === "min_length" && issue.requirement === 1))
    return `${label} must not be empty.`;
  if (issue.kind !== "schema" || !issue.expected) return `${label}: ${issue.message}.`;
  const choices = issue.expected.replace(/^\((.*)\)$/, "$1").split(" | ");
  const wanted = choices.map((choice) => TYPE_WORDS[choice] ?? choice).join(" or ");
  return `${label} must be ${wanted}, not ${received}.${adviceFor(issue)}`;
}

function adviceFor({ expected, input, received }: v.BaseIssue<unknown>): string {
  if (typeof input === "function") return " A config is data: wrap a function with defineCondition or defineStep.";
  return expected === "Array" && typeof input === "string" ? ` Write [${received}].` : "";
}
