import { didYouMean } from "../../../src/lib/suggest.ts";
import { preview } from "../../../src/lib/values/text.ts";
import { describeType, isObject, type Value } from "../../../src/lib/values/value.ts";
import type { ParamPath } from "../../../src/step/builder.ts";
import { allSpellings, type OperatorName, operatorSpelled, SIGNATURES, type Signature, usage } from "./signatures.ts";

/** What Amplitude calls a source description, checked. `path` is its place in the config. */
export type Description = FieldReference | Constant | Call;

export interface FieldReference {
  kind: "field";
  path: ParamPath;
  name: string;
  /** Past the first argument of `path`, a name is looked up in the value so far, not in the record. */
  ofRecord: boolean;
}

interface Constant {
  kind: "constant";
  path: ParamPath;
  value: Value;
  /** Written without an operator around it. */
  bare: boolean;
}

export interface Call {
  kind: "call";
  path: ParamPath;
  operator: Exclude<OperatorName, "value" | "bool" | "int">;
  spelling: string;
  texts: string[];
  sources: Description[];
}

export type ReportProblem = (path: ParamPath, message: string) => void;

/** Reports every problem. An invalid part becomes a null constant, so that checking can go on. */
export function parseDescription(written: Value, path: ParamPath, report: ReportProblem, ofRecord = true): Description {
  if (typeof written === "string") return { kind: "field", path, name: written, ofRecord };
  if (Array.isArray(written)) {
    return parseList(written, path, report, ofRecord) ?? { kind: "constant", path, value: null, bare: false };
  }
  if (!isObject(written)) return { kind: "constant", path, value: written, bare: true };
  const texts = Object.keys(written);
  const sources = texts.map((key) => parseDescription(written[key], [...path, key], report, ofRecord));
  return { kind: "call", path, operator: "dict", spelling: "dict", texts, sources };
}

function parseList(list: Value[], path: ParamPath, report: ReportProblem, ofRecord: boolean): Description | undefined {
  const [spelling, ...written] = list;
  if (typeof spelling !== "string") {
    report(path, `a list must start with an operator's name. For a constant, write ["value", ${preview(list)}]`);
    return;
  }
  const operator = operatorSpelled(spelling);
  if (!operator) {
    report([...path, 0], `unknown operator ${preview(spelling)}.${didYouMean(spelling, allSpellings())}`);
    return;
  }
  const signature: Signature = SIGNATURES[operator];
  const { takes, repeats } = signature;
  const surplus = written.length - takes.length;
  if (surplus < 0 || (repeats ? surplus % repeats.length : surplus) !== 0) {
    const found = `${written.length} argument${written.length === 1 ? "" : "s"}`;
    report(path, `"${spelling}" cannot take ${found}; write ${usage(spelling, signature)}`);
    return;
  }
  if (operator === "value" || operator === "bool" || operator === "int") {
    return parseConstant(operator, written[0], path, report);
  }
  const call: Call = { kind: "call", path, operator, spelling, texts: [], sources: [] };
  let isValid = true;
  for (const [at, argument] of written.entries()) {
    const place = [...path, at + 1];
    if ((takes[at] ?? repeats?.[(at - takes.length) % repeats.length]) === "source") {
      call.sources.push(parseDescription(argument, place, report, ofRecord && (operator !== "path" || at === 0)));
    } else if (typeof argument === "string") call.texts.push(argument);
    else {
      report(place, `"${spelling}" needs text here, not ${describeType(argument)}: ${usage(spelling, signature)}`);
      isValid = false;
    }
  }
  return isValid ? call : undefined;
}

function parseConstant(
  operator: "value" | "bool" | "int",
  value: Value,
  path: ParamPath,
  report: ReportProblem,
): Constant {
  if (operator === "bool" && typeof value !== "boolean") {
    report([...path, 1], `"bool" takes true or false, not ${preview(value)}`);
  }
  if (operator === "int" && typeof value !== "bigint" && !Number.isInteger(value)) {
    report([...path, 1], `"int" takes an integer, not ${preview(value)}; "value" takes any constant`);
  }
  return { kind: "constant", path, value, bare: false };
}

/** A description and everything inside it. */
export function* walk(description: Description): Generator<Description> {
  yield description;
  if (description.kind === "call") for (const source of description.sources) yield* walk(source);
}

/** The keys of a description that is an object or a `dict`, each with its own description. */
export function membersOf(description: Description | undefined): Map<string, Description> | undefined {
  if (description?.kind !== "call" || description.operator !== "dict") return undefined;
  return new Map(description.texts.map((key, at) => [key, description.sources[at]]));
}
