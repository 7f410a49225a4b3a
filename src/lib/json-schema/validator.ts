import { Ajv, type ErrorObject, type Options, type ValidateFunction } from "ajv";
import { Ajv2019 } from "ajv/dist/2019.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import { didYouMean } from "../suggest.ts";
import { preview } from "../values/text.ts";
import type { Value, ValueObject } from "../values/value.ts";
import { hasUniqueItems, schemaView } from "./view.ts";

/** Says what is wrong with an event's `schemaView`, or gives `undefined`. */
export type Validator = (view: unknown) => string | undefined;

const DRAFTS = [
  [/\/draft\/2020-12\//, Ajv2020],
  [/\/draft\/2019-09\//, Ajv2019],
  [/\/draft-0[67]\//, Ajv],
] as const;
const UNKNOWN_KEYWORD = /unknown keyword: "(.*)"/;

/** Throws an `Error` that says why the schema is unusable. */
export function compileSchema(schema: ValueObject): Validator {
  const { $schema, ...rules } = schemaView(schema) as Record<string, unknown>;
  if (rules.$async) throw new Error("$async schemas are not supported");
  const validate = $schema === undefined ? compileUndeclared(rules) : compileAs(draftOf(String($schema)), rules);
  // The last error is the outermost: the failed anyOf, not one of its branches.
  return (view) => (validate(view) ? undefined : explain(validate.errors?.at(-1) as ErrorObject));
}

function draftOf(uri: string) {
  const draft = DRAFTS.find(([pattern]) => pattern.test(uri));
  if (!draft) throw new Error(`$schema ${JSON.stringify(uri)} is not draft-06, draft-07, 2019-09 or 2020-12`);
  return draft[1];
}

function compileUndeclared(rules: object): ValidateFunction {
  try {
    return compileAs(Ajv2020, rules);
  } catch (error) {
    try {
      return compileAs(Ajv, rules);
    } catch {
      throw error;
    }
  }
}

function compileAs(Draft: new (options: Options) => Ajv, rules: object): ValidateFunction {
  const notes: string[] = [];
  const note = (message: unknown) => notes.push(String(message));
  const ajv = new Draft({
    strict: false,
    strictSchema: "log",
    logger: { log: note, warn: note, error: note },
    ownProperties: true,
    verbose: true,
    // 0.07 / 0.01 is not whole in floating point.
    multipleOfPrecision: 9,
  });
  formats.default(ajv);
  ajv.removeKeyword("uniqueItems").addKeyword({
    keyword: "uniqueItems",
    type: "array",
    schemaType: "boolean",
    errors: false,
    error: { message: "must NOT have duplicate items" },
    validate: (wanted: boolean, items: unknown[]) => !wanted || hasUniqueItems(items),
  });
  const validate = ajv.compile(rules);

  // JSON Schema ignores unknown keywords, but a misspelt one would wave bad events through.
  for (const keyword of notes.map((message) => UNKNOWN_KEYWORD.exec(message)?.[1])) {
    if (keyword === undefined || keyword === "example" || keyword.startsWith("x-")) continue;
    const hint = didYouMean(keyword, Object.keys(ajv.RULES.keywords));
    if (hint) throw new Error(`unknown keyword ${JSON.stringify(keyword)}.${hint}`);
  }
  return validate;
}

function explain({ instancePath, params, message, data }: ErrorObject): string {
  const path = instancePath
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  const field = (...more: string[]) => preview([...path, ...more].join("."), 200);
  const extra = params.additionalProperty ?? params.unevaluatedProperty ?? params.propertyName;
  if (params.missingProperty !== undefined)
    return `${field(params.missingProperty)} is missing, and the schema requires it`;
  if (extra !== undefined) return `${field(extra)} is not allowed by the schema`;
  if (path.length === 0) return `the event ${message}`;
  const allowed = params.allowedValues ?? params.allowedValue;
  return `${field()} holds ${preview(data as Value)}, but ${message}${allowed === undefined ? "" : ` (${preview(allowed)})`}`;
}
