// Checks values against a schema without making code of it, so that the schema can be anyone's.
import { messageOf } from "../errors.ts";
import { isRecord } from "../values/plain.ts";
import { asItsDraft, BrokenReferenceError, type Draft, type SchemaObject } from "./drafts.ts";
import type { Fault, FaultFinder } from "./fault.ts";
import { checkOf } from "./keywords/index.ts";
import { type Check, fault, type Scope, type Site } from "./keywords/keyword.ts";
import { META_SCHEMAS } from "./meta-schemas.ts";
import { type Resource, Resources, split } from "./resources.ts";

/** For an untrusted schema. Enough for an event of the default `limits.depth`, with four references to each level. */
const MOST_NESTED_REFERENCES = 1024;

const PASS: Check = () => undefined;
const FAIL: Check = (data) => fault(data, "boolean schema is false");

export interface Interpreted {
  readonly draft: Draft;
  /** Throws a `RangeError` where references nest too deep. Its time has no bound: run it under a limit. */
  readonly findFault: FaultFinder;
  /** The schema and all the subschemas that it can reach. */
  readonly parts: readonly SchemaObject[];
}

/** Throws an `Error` that says why the schema is unusable. */
export function interpretSchema(schema: SchemaObject, isTrusted: boolean): Interpreted {
  return asItsDraft(schema, (draft, rules) => new Interpreter(draft, [rules], isTrusted, metaSchemaOf(draft)));
}

const metaSchemas: Partial<Record<Draft, Interpreter>> = {};

function metaSchemaOf(draft: Draft): Interpreter {
  metaSchemas[draft] ??= new Interpreter(draft, META_SCHEMAS[draft], false);
  return metaSchemas[draft];
}

/** A subschema. Its check is filled in later, so that neither a cycle nor a long chain of references recurses. */
interface Part {
  readonly resource: Resource;
  check: Check;
  /** The parts that a value is always handed to as it is, by `$ref` and `allOf`. */
  readonly always: Part[];
}

class Interpreter implements Interpreted {
  readonly findFault: FaultFinder;
  private readonly resources: Resources;
  private readonly known = new Map<SchemaObject, Part>();
  private readonly entered = new Set<Resource>();

  /** The first document is the schema. Only a meta-schema has no `meta`. */
  constructor(
    readonly draft: Draft,
    documents: readonly SchemaObject[],
    isTrusted: boolean,
    private readonly meta?: Interpreter,
  ) {
    this.refuseIfInvalid(documents[0]);
    this.resources = new Resources(documents, meta?.resources);
    const root = this.partOf(documents[0], this.resources.ownerOf(documents[0]) as Resource);
    // This also visits the parts that are added on the way.
    for (const [schema, part] of this.known) part.check = checkOf(this.siteOf(schema, part));
    // A loop costs only the events that reach it, so a trusted schema with one still serves the others.
    if (!isTrusted) refuseIfEndless([...this.known.values()]);
    const referencesLeft = isTrusted ? Infinity : MOST_NESTED_REFERENCES;
    const scope: Scope = { resource: root.resource, outer: undefined, referencesLeft };
    this.findFault = (view) => root.check(view, scope);
  }

  get parts(): SchemaObject[] {
    return [...this.known.keys()];
  }

  private refuseIfInvalid(schema: SchemaObject, name = "data"): void {
    const path = [name];
    for (let found: Fault | undefined = this.meta?.findFault(schema); found; found = found.cause) {
      path.push(...found.path);
      if (!found.cause) throw new Error(`schema is invalid: ${path.join("/")} ${found.message}`);
    }
  }

  private partOf(schema: SchemaObject, near: Resource): Part {
    let part = this.known.get(schema) ?? this.meta?.known.get(schema);
    if (part) return part;
    const resource = this.resources.ownerOf(schema) ?? near;
    part = { resource, check: PASS, always: [] };
    this.known.set(schema, part);
    if (!this.entered.has(resource)) {
      this.entered.add(resource);
      for (const [name, anchored] of resource.dynamicAnchors) {
        anchoredParts.set(anchored, this.target(anchored, resource, `#${name}`));
      }
    }
    return part;
  }

  /** A reference can lead where the meta-schema has not looked, such as into a keyword that it does not know. */
  private target(schema: SchemaObject, near: Resource, name: string): Part {
    if (!this.known.has(schema)) this.refuseIfInvalid(schema, name);
    return this.partOf(schema, near);
  }

  private resolveDynamic(reference: string, from: Resource): SchemaObject | boolean {
    try {
      return this.resources.resolve(reference, from);
    } catch (error) {
      throw new BrokenReferenceError(messageOf(error));
    }
  }

  private siteOf(schema: SchemaObject, { resource, always }: Part): Site {
    const sure = new Set(schema.allOf as unknown[] | undefined);
    return {
      schema,
      draft: this.draft,
      checksFormats: this.meta !== undefined,
      subschema: (inner) => {
        if (!isRecord(inner)) return inner ? PASS : FAIL;
        const part = this.partOf(inner, resource);
        if (sure.has(inner)) always.push(part);
        if (part.resource === resource) return (data, scope, evaluated) => part.check(data, scope, evaluated);
        return (data, scope, evaluated) => part.check(data, enter(part, scope), evaluated);
      },
      reference: (reference) => {
        const found = this.resources.resolve(reference, resource);
        if (!isRecord(found)) return found ? PASS : FAIL;
        const part = this.target(found, resource, reference);
        always.push(part);
        return (data, scope, evaluated) => part.check(data, enter(part, scope), evaluated);
      },
      dynamicReference: (reference) => {
        const found = this.resolveDynamic(reference, resource);
        if (!isRecord(found)) return found ? PASS : FAIL;
        const part = this.target(found, resource, reference);
        const [, anchor] = split(reference);
        const isDynamic = part.resource.dynamicAnchors.get(anchor) === found;
        return (data, scope, evaluated) => {
          const chosen = (isDynamic && outermost(anchor, scope)) || part;
          return chosen.check(data, enter(chosen, scope), evaluated);
        };
      },
    };
  }
}

function enter({ resource }: Part, outer: Scope): Scope {
  if (outer.referencesLeft === 0) throw new RangeError("references are nested too deep");
  return { resource, outer, referencesLeft: outer.referencesLeft - 1 };
}

/** The part of each schema with a dynamic anchor, whichever interpreter made it. */
const anchoredParts = new WeakMap<SchemaObject, Part>();

function outermost(anchor: string, innermost: Scope): Part | undefined {
  let found: SchemaObject | undefined;
  for (let scope: Scope | undefined = innermost; scope; scope = scope.outer) {
    found = scope.resource.dynamicAnchors.get(anchor) ?? found;
  }
  return found && anchoredParts.get(found);
}

/** Peels off the parts that nothing leads to. What is left lies on a cycle, or after one. */
function refuseIfEndless(parts: readonly Part[]): void {
  const leadingTo = new Map(parts.map((part) => [part, 0]));
  const count = (part: Part, change: number) => {
    const before = leadingTo.get(part);
    if (before !== undefined) leadingTo.set(part, before + change);
    return leadingTo.get(part);
  };
  for (const part of parts) for (const next of part.always) count(next, 1);
  const peeled = parts.filter((part) => leadingTo.get(part) === 0);
  for (const part of peeled) for (const next of part.always) if (count(next, -1) === 0) peeled.push(next);
  if (peeled.length < parts.length) {
    throw new BrokenReferenceError("a $ref leads back to itself for the same value, so the check would never end");
  }
}
