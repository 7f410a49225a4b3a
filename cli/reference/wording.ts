import { jsonText } from "../../src/lib/values/json-text.ts";
import { fromPlain } from "../../src/lib/values/plain.ts";
import type { Example } from "../../src/step/declare.ts";
import { alternatives, choices, type Entry, isColumn, type Param, type ParamSchema } from "./entries.ts";

const NESTED = { steps: "list of steps", condition: "condition", conditions: "list of conditions" };

/** A parameter's type in words: "list of strings", "integer". */
export function typeInWords(schema: ParamSchema): string {
  if (schema.nested) return NESTED[schema.nested];
  const words = new Set(alternatives(schema).flatMap((each) => choices(each)?.map(spell) ?? nounFor(each)));
  if (words.has("number")) words.delete("integer");
  const all = [...words];
  return all.length > 1 ? `${all.slice(0, -1).join(", ")} or ${all.at(-1)}` : all[0];
}

function nounFor(schema: ParamSchema): string {
  const { type, items } = schema;
  if (isColumn(schema)) return "column";
  if (type !== "array") return `${type ?? "any value"}`;
  const item = typeInWords((items ?? {}) as ParamSchema);
  return /^\w+$/.test(item) ? `list of ${item}s` : "list";
}

/** A parameter's description, with its default if the prose leaves that out. */
export function describeParam({ schema }: Param): string {
  const description = schema.description ?? "";
  const isUnsaid = schema.default !== undefined && !/default/i.test(description);
  return isUnsaid ? `${description} Defaults to \`${spell(schema.default)}\`.` : description;
}

/** The texts of an example: the step, its options, and the lines that go in and come out. */
export function exampleParts(name: string, { params, input, output, options }: Example) {
  const results = [output].flat().map((item) => (typeof item === "string" ? item : spell(item)));
  return {
    step: spell(params ? [name, params] : [name]),
    options: options && spell(options),
    input: inputLines(input),
    output: results.length > 0 ? results : ["(nothing)"],
  };
}

/** An example as labelled lines. */
export function exampleLines({ name, kind }: Entry, example: Example): string[] {
  const labelled = (label: string, lines: string[]) => lines.map((line, n) => `${(n ? "" : label).padEnd(7)}${line}`);
  const { step, options, input, output } = exampleParts(name, example);
  return [
    step,
    ...(options ? labelled("with", [options]) : []),
    ...labelled("in", input),
    ...labelled(kind === "condition" ? "holds" : "out", output),
  ].map((line) => line.trimEnd());
}

function inputLines(input: Example["input"]): string[] {
  if (typeof input === "string") return input.replace(/\r?\n$/, "").split(/\r?\n/);
  if ("base64" in input && "described" in input) return [`(${input.described})`];
  return [input].flat().map(spell);
}

/** JSON as people write it, with a space after each comma and colon. */
function spell(value: unknown): string {
  return jsonText(fromPlain(value)).replace(/"(?:\\.|[^"\\])*"|[,:]/g, (part) => (part.length > 1 ? part : `${part} `));
}
