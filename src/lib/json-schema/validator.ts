import { isRangeError } from "../realm.ts";
import { canStopRegExp, mapWithinLimit } from "../time-limit.ts";
import { isRecord } from "../values/plain.ts";
import type { ValueObject } from "../values/value.ts";
import type { SchemaObject } from "./drafts.ts";
import { explain, type FaultFinder } from "./fault.ts";
import { type Interpreted, interpretSchema } from "./interpreter.ts";
import { preparePatterns } from "./patterns.ts";
import { schemaView } from "./view.ts";

/** Says what is wrong with an event's `schemaView`, or gives `undefined`. It is pure, so a time limit may stop it. */
export type Validator = (view: unknown) => string | undefined;

/** For building the checks of an untrusted schema, which ordinarily takes a few milliseconds. */
const LONGEST_READING_MS = 2000;
const LATEST_DRAFT = "https://json-schema.org/draft/2020-12/schema";
const TOO_DEEP = "the schema's references go too deep on this event; look for a $ref that leads back to itself";

/** Throws an `Error` that says why the schema is unusable. Only a trusted schema is made into code. */
export async function validatorOf(schema: ValueObject, isTrusted: boolean): Promise<Validator> {
  await preparePatterns();
  const rules = schemaView(schema) as SchemaObject;
  const findFault = isTrusted ? await fastestFor(rules) : interpretedInTime(rules);
  return (view) => {
    try {
      const fault = findFault(view);
      return fault && explain(fault);
    } catch (error) {
      if (isRangeError(error)) return TOO_DEEP;
      throw error;
    }
  };
}

function interpretedInTime(schema: SchemaObject): FaultFinder {
  const [interpreted] = mapWithinLimit([schema], (rules) => interpretSchema(rules, false), LONGEST_READING_MS);
  if (interpreted instanceof Error) throw interpreted;
  return interpreted.findFault;
}

/** ajv's code, wherever it is sure to agree with the interpreter. */
async function fastestFor(schema: SchemaObject): Promise<FaultFinder> {
  let interpreted: Interpreted | undefined;
  try {
    interpreted = interpretSchema(schema, true);
  } catch {
    // ajv lets more mistakes pass, and words the others.
  }
  if (interpreted?.draft === "draft-07" && schema.$schema === undefined) {
    // A mistake that ajv lets pass must not turn off the keywords that draft-07 lacks.
    const latest = await compiled({ ...schema, $schema: LATEST_DRAFT }).catch(() => undefined);
    if (latest) return latest;
  }
  if (interpreted && (!canStopRegExp || interpreted.parts.some(isMisjudgedByAjv))) return interpreted.findFault;
  try {
    return await compiled(schema);
  } catch (error) {
    // The host may forbid making code.
    if (interpreted) return interpreted.findFault;
    throw error;
  }
}

async function compiled(schema: SchemaObject): Promise<FaultFinder> {
  return (await import("./compiled.ts")).compileSchema(schema);
}

const MISJUDGED_KEYWORDS = ["unevaluatedProperties", "unevaluatedItems", "$dynamicRef", "$recursiveRef", "contains"];
const COMBINING_KEYWORDS = ["$ref", "anyOf", "oneOf", "allOf", "if", "dependencies"];

/** Where ajv 8 departs from the standard on some values. The tests have an example of each. */
function isMisjudgedByAjv(part: SchemaObject): boolean {
  const { properties, patternProperties, dependencies, dependentRequired, dependentSchemas, required } = part;
  const maps = [properties, patternProperties, dependencies, dependentRequired, dependentSchemas].filter(isRecord);
  return (
    MISJUDGED_KEYWORDS.some((keyword) => keyword in part) ||
    ("patternProperties" in part && COMBINING_KEYWORDS.some((keyword) => keyword in part)) ||
    ("uniqueItems" in part && Array.isArray(part.prefixItems ?? part.items)) ||
    [part.const, part.enum].flat(Infinity).some(isRecord) ||
    maps.some((map) => Object.hasOwn(map, "__proto__")) ||
    [required, ...maps.flatMap(Object.values)].flat().includes("")
  );
}
