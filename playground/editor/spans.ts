import type { Span } from "../protocol/results.ts";

/** The editor holds every line break as "\n". */
export function withPlainBreaks(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

/** The one replacement that turns a text into another, and leaves their common start and end alone. */
export function changeBetween(before: string, after: string): { from: number; to: number; insert: string } {
  const shorter = Math.min(before.length, after.length);
  let from = 0;
  while (from < shorter && before[from] === after[from]) from++;
  let kept = 0;
  while (kept < shorter - from && before[before.length - 1 - kept] === after[after.length - 1 - kept]) kept++;
  return { from, to: before.length - kept, insert: after.slice(from, after.length - kept) };
}

/** Where a span of an older text lies in the editor's. Undefined if either of its ends is in what has changed. */
export function moveSpan(span: Span, older: string, current: string): Span | undefined {
  const [start, end] = [span.start, span.end].map((at) => withPlainBreaks(older.slice(0, at)).length);
  const { from, to, insert } = changeBetween(withPlainBreaks(older), current);
  const growth = insert.length - (to - from);
  if (end <= from) return { start, end };
  if (start >= to) return { start: start + growth, end: end + growth };
  return start < from && end > to ? { start, end: end + growth } : undefined;
}
