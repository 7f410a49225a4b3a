import { locationOf, type Span, type TextLocation } from "./frame.ts";

/** An array's item or an object's entry, as it was parsed. */
export interface Member extends Span {
  value: unknown;
  key?: Span;
}

/** Where a parsed array or object, and each of its members, lies in the text. */
export interface ParsedContainer extends Span {
  text: string;
  members: Map<string, Member>;
}

/** Kept for each container, so that a step can still be located after a program moves it into another list. */
export const parsedContainers = new WeakMap<object, ParsedContainer>();

/** Where `path` lies in the text that `config` was parsed from. Falls back to the nearest parent that was parsed. */
export function locate(
  config: unknown,
  path: readonly (string | number)[],
  at: "key" | "value" = "value",
): TextLocation | undefined {
  let value = config;
  let found: (Span & { text: string }) | undefined = containerOf(value);
  for (const [depth, key] of path.entries()) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) break;
    const parent = parsedContainers.get(value);
    const member = parent?.members.get(`${key}`);
    value = (value as Record<string | number, unknown>)[key];
    if (parent && member && Object.is(member.value, value)) {
      const { start, end } = (at === "key" && depth === path.length - 1 && member.key) || member;
      found = { text: parent.text, start, end };
    } else found = containerOf(value) ?? found;
  }
  return found && locationOf(found.text, found);
}

function containerOf(value: unknown): ParsedContainer | undefined {
  return typeof value === "object" && value !== null ? parsedContainers.get(value) : undefined;
}
