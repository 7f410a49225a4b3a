import type { Syntax } from "./syntax.ts";

/** What stands on an offset's line before it. */
export function lineBefore(text: string, at: number): string {
  return text.slice(at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1, at);
}

export function indentAt(text: string, at: number): string {
  return /^[ \t]*/.exec(lineBefore(text, at))?.[0] ?? "";
}

/** One level of the text's own indentation. */
export function indentUnitOf({ text, root }: Syntax): string {
  const inner = /\n([ \t]+)\S/.exec(text.slice(root?.start))?.[1];
  return inner?.slice(indentAt(text, root?.start ?? 0).length) || "  ";
}
