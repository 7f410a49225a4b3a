import type { OwnSteps } from "../../../api/load-steps.ts";
import type { ParamDoc, StepDoc } from "../../../playground/protocol/files.ts";
import {
  alternatives,
  choices,
  type Entry,
  isColumn,
  type Param,
  type ParamSchema,
  referenceGroups,
} from "../../reference/entries.ts";
import { describeParam, exampleParts, typeInWords } from "../../reference/wording.ts";

/** The docs of every step and condition. One from `--steps` takes the place of a built-in of its name. */
export function reference({ steps = [], conditions = [] }: Partial<OwnSteps> = {}): StepDoc[] {
  const own = [...steps, ...conditions].map(
    ({ name, kind, summary }: { name: string; kind: string; summary?: string }) =>
      toStepDoc({ name, kind, summary: summary ?? "", details: undefined, params: [], examples: [] }, "From --steps"),
  );
  const isReplaced = (doc: StepDoc) => own.some((it) => it.name === doc.name && it.isCondition === doc.isCondition);
  const builtIn = referenceGroups().flatMap(({ title, entries }) => entries.map((entry) => toStepDoc(entry, title)));
  return [...builtIn.filter((doc) => !isReplaced(doc)), ...own];
}

function toStepDoc({ name, kind, summary, details, params, examples }: Entry, group: string): StepDoc {
  return {
    name,
    isCondition: kind === "condition",
    group,
    summary,
    details,
    params: params.map(toParamDoc),
    examples: examples.map((example) => {
      const { input, output, ...rest } = exampleParts(name, example);
      return { ...rest, input: input.join("\n"), output: output.join("\n") };
    }),
  };
}

function toParamDoc(param: Param): ParamDoc {
  const { name, required, schema } = param;
  const whole = alternatives(schema);
  const items = whole.flatMap((it) => (isColumn(it) ? [] : inside(it.items)));
  const shapes = [...whole, ...items];
  const allowed = [...shapes, ...whole.flatMap((it) => inside(it.additionalProperties))].flatMap(valuesOf);
  const fields = shapes
    .flatMap(fieldsOf)
    .filter((it, index, all) => all.findIndex((other) => other.name === it.name) === index);
  const isMap = whole.some(({ additionalProperties }) => inside(additionalProperties).length > 0);
  return {
    name,
    isRequired: required,
    type: typeInWords(schema),
    description: describeParam(param).trim(),
    choices: allowed.length > 0 ? [...new Set(allowed.map((value) => JSON.stringify(value)))] : undefined,
    fields: fields.length > 0 ? fields : undefined,
    holds: schema.nested ?? (whole.some(isColumn) ? "column" : items.some(isColumn) ? "columns" : undefined),
    hasColumnKeys: isMap && fields.some(({ holds }) => holds === "column"),
  };
}

function inside(schema: unknown): ParamSchema[] {
  return typeof schema === "object" && !Array.isArray(schema) ? alternatives(schema as ParamSchema) : [];
}

function valuesOf(schema: ParamSchema): unknown[] {
  return choices(schema) ?? (schema.type === "boolean" ? [true, false] : []);
}

function fieldsOf({ properties = {}, required = [] }: ParamSchema): ParamDoc[] {
  return Object.entries(properties).map(([name, schema]) =>
    toParamDoc({ name, required: required.includes(name), schema: schema as ParamSchema }),
  );
}
