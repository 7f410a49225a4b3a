import type { Problem, Span } from "../../../playground/protocol/results.ts";
import type { Diagnostic } from "../../../src/lib/errors.ts";
import { parsedContainers } from "../../../src/plan/text/locate.ts";

/** Diagnostics with their spans in `text`. `steps` is what was parsed from it, if that could be done. */
export function problemsOf(diagnostics: readonly Diagnostic[], text: string, steps?: unknown): Problem[] {
  return diagnostics.map((diagnostic) => ({
    severity: diagnostic.severity,
    message: diagnostic.message,
    span: spanOf(diagnostic, text, steps),
  }));
}

/** The spans of the keys and values on the way down a path, innermost last. */
export function spansAlong(steps: unknown, path: readonly (string | number)[]): Span[] {
  const spans: Span[] = [];
  let value = steps;
  for (const key of [undefined, ...path]) {
    const container = parsedContainers.get(Object(value));
    const member = key === undefined ? container : container?.members.get(`${key}`);
    if (!member) break;
    if ("key" in member && member.key) spans.push(member.key);
    spans.push(member);
    if ("value" in member) value = member.value;
  }
  return spans.map(({ start, end }) => ({ start, end }));
}

/** A diagnostic says only where it starts. It ends with the key or value that starts there, or else with its underline. */
function spanOf({ line, column, frame, path }: Diagnostic, text: string, steps: unknown): Span | undefined {
  if (line === undefined || column === undefined) return undefined;
  const lineEnd = Array.from(text.matchAll(/\r\n?|\n/g))[line - 2];
  const start = after(text, lineEnd ? lineEnd.index + lineEnd[0].length : 0, column - 1);
  const underlined = /\^+$/.exec(frame ?? "")?.[0].length ?? 1;
  return (
    spansAlong(steps, path).findLast((span) => span.start === start) ?? { start, end: after(text, start, underlined) }
  );
}

/** The offset that lies so many code points after `from`. */
function after(text: string, from: number, codePoints: number): number {
  return from + [...text.slice(from, from + 2 * codePoints)].slice(0, codePoints).join("").length;
}
