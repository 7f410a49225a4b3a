import type { Draft, SchemaObject } from "../drafts.ts";
import type { Fault } from "../fault.ts";
import type { Resource } from "../resources.ts";

/** The resources that a check has passed through, innermost first, and how many more references it may follow. */
export interface Scope {
  readonly resource: Resource;
  readonly outer: Scope | undefined;
  readonly referencesLeft: number;
}

/** The keys or indexes that keywords have dealt with. It is kept only below an `unevaluated…` keyword. */
export type Evaluated = Set<string | number>;

export type Check<Data = unknown> = (data: Data, scope: Scope, evaluated?: Evaluated) => Fault | undefined;

/** What a keyword can ask about the schema that holds it. */
export interface Site {
  readonly schema: SchemaObject;
  readonly draft: Draft;
  /** A meta-schema's formats are only notes. */
  readonly checksFormats: boolean;
  subschema(schema: unknown): Check;
  reference(reference: string): Check;
  dynamicReference(reference: string): Check;
}

/** Turns a keyword's value, which the meta-schema has passed, into its check. */
export type Keyword<Data> = (value: never, site: Site) => Check<Data> | undefined;

/** In the order in which ajv checks them, so that both name the same fault first. */
export type Keywords<Data> = Readonly<Record<string, Keyword<Data>>>;

export function fault(data: unknown, message: string, details?: Partial<Fault>): Fault {
  return { path: [], data, message, ...details };
}

export function must<Data>(message: string, holds: (data: Data) => boolean, details?: Partial<Fault>): Check<Data> {
  return (data) => (holds(data) ? undefined : fault(data, message, details));
}

/** Makes a member's fault its parent's. */
export function under(key: string | number, found: Fault): Fault {
  found.path.unshift(String(key));
  return found;
}

export function inTurn<Data>(checks: readonly Check<Data>[]): Check<Data> {
  if (checks.length === 1) return checks[0];
  return (data, scope, evaluated) => {
    for (const check of checks) {
      const found = check(data, scope, evaluated);
      if (found) return found;
    }
    return undefined;
  };
}

/** Checks with a fresh record of what is evaluated, which counts only if the check passes. */
export function apart(check: Check, data: unknown, scope: Scope, evaluated: Evaluated | undefined): Fault | undefined {
  const own: Evaluated = new Set();
  const found = check(data, scope, own);
  if (!found && evaluated) for (const key of own) evaluated.add(key);
  return found;
}
