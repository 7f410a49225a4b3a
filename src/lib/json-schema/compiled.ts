// A trusted schema, compiled to JavaScript by ajv.
import { Ajv, type ErrorObject } from "ajv";
import { Ajv2019 } from "ajv/dist/2019.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import { asItsDraft, type Draft, refuseIfMisspelt, type SchemaObject } from "./drafts.ts";
import { type Fault, type FaultFinder, pointerKey } from "./fault.ts";
import { hasUniqueItems } from "./view.ts";

const COMPILERS = { "2020-12": Ajv2020, "2019-09": Ajv2019, "draft-07": Ajv };
const UNKNOWN_KEYWORD = /unknown keyword: "(.*)"/;

/** Throws an `Error` that says why the schema is unusable. */
export function compileSchema(schema: SchemaObject): FaultFinder {
  return asItsDraft(schema, compileAs);
}

function compileAs(draft: Draft, rules: SchemaObject): FaultFinder {
  const notes: string[] = [];
  const note = (message: unknown) => notes.push(String(message));
  const ajv = new COMPILERS[draft]({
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
  for (const keyword of notes.map((message) => UNKNOWN_KEYWORD.exec(message)?.[1])) {
    if (keyword !== undefined) refuseIfMisspelt(keyword, Object.keys(ajv.RULES.keywords));
  }
  // The last error is the outermost: the failed anyOf, not one of its branches.
  return (view) => (validate(view) ? undefined : faultOf(validate.errors?.at(-1) as ErrorObject));
}

function faultOf({ instancePath, params, message = "", data }: ErrorObject): Fault {
  return {
    path: instancePath.split("/").slice(1).map(pointerKey),
    data,
    message,
    missing: params.missingProperty,
    extra: params.additionalProperty ?? params.unevaluatedProperty ?? params.propertyName,
    allowed: params.allowedValues ?? params.allowedValue,
  };
}
