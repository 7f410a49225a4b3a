import { TextBuilder } from "./text-builder.ts";

const LONGEST_REPLACED_AT_ONCE = 1 << 16;

/**
 * `text.replace(pattern, replacement)`, which lists all the matches first, and so fills the heap with millions of them.
 * The pattern is global, and matches no empty text. `group` and `at` are for a pattern with exactly one group.
 */
export function replaceEach(
  text: string,
  pattern: RegExp,
  replacement: (match: string, group: string | undefined, at: number) => string,
): string {
  if (text.length <= LONGEST_REPLACED_AT_ONCE) return text.replace(pattern, replacement);
  const result = new TextBuilder();
  let copied = 0;
  for (const { 0: match, 1: group, index } of text.matchAll(pattern)) {
    result.add(text.slice(copied, index) + replacement(match, group, index));
    copied = index + match.length;
  }
  return result.finish() + text.slice(copied);
}

/** `text.replaceAll(old, replacement)`, which keeps a node on the heap for each match. `old` is not empty. */
export function replaceText(text: string, old: string, replacement: string): string {
  if (text.length <= LONGEST_REPLACED_AT_ONCE) return text.replaceAll(old, replacement);
  const result = new TextBuilder();
  let copied = 0;
  for (let at = text.indexOf(old); at >= 0; at = text.indexOf(old, copied)) {
    result.add(text.slice(copied, at) + replacement);
    copied = at + old.length;
  }
  return result.finish() + text.slice(copied);
}
