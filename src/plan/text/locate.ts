import { type Place, placeOf, type Span } from "./frame.ts";

/** An array's item or an object's entry, as it was parsed. */
export interface Member extends Span {
  value: unknown;
  key?: Span;
}

/** Where a parsed array or object came from. */
export interface Origin extends Span {
  text: string;
  members: Map<string, Member>;
}

/** Kept for each container, so that steps keep their places when a program moves them into another list. */
export const origins = new WeakMap<object, Origin>();

/** The place of `path` in the text that `config` was parsed from, or of its nearest parent that has one. */
export function locate(
  config: unknown,
  path: readonly (string | number)[],
  at: "key" | "value" = "value",
): Place | undefined {
  let value = config;
  let found: (Span & { text: string }) | undefined = originOf(value);
  for (const [depth, key] of path.entries()) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) break;
    const parent = origins.get(value);
    const member = parent?.members.get(`${key}`);
    value = (value as Record<string | number, unknown>)[key];
    if (parent && member && Object.is(member.value, value)) {
      const { start, end } = (at === "key" && depth === path.length - 1 && member.key) || member;
      found = { text: parent.text, start, end };
    } else found = originOf(value) ?? found;
  }
  return found && placeOf(found.text, found);
}

function originOf(value: unknown): Origin | undefined {
  return typeof value === "object" && value !== null ? origins.get(value) : undefined;
}
