import { parseCases } from "../../../authoring/config-tests/case-file.ts";
import { SUFFIX } from "../../../authoring/config-tests/find-cases.ts";
import { ConfigError, EventmillError, formatDiagnostic } from "../../../src/lib/errors.ts";
import { parseLiteral } from "../../../src/plan/text/literal.ts";
import { type ParsedContainer, parsedContainers } from "../../../src/plan/text/locate.ts";
import { readText, replaceText, withLineEndsOf } from "./text-file.ts";

const MAX_FILE_BYTES = 64_000_000;

/** Adds a case, given as text, to those beside a config. Gives their path, and how many there now are. */
export async function appendCase(config: string, newCase: string): Promise<{ path: string; cases: number }> {
  const path = `${config}${SUFFIX}`;
  for (;;) {
    const file = readText(path, "cases", MAX_FILE_BYTES);
    let text: string;
    let cases: number;
    try {
      text = withCase(file?.text.trim() ? file.text : "[]\n", newCase);
      cases = parseCases(text).length;
    } catch (cause) {
      if (!(cause instanceof ConfigError)) throw cause;
      const message = `The case was not added, since ${path} has a fault.\n${formatDiagnostic(cause.diagnostics[0], path)}`;
      throw new EventmillError("bad_cases", message, { cause });
    }
    // If someone else wrote in between, the case goes after theirs.
    if (await replaceText(path, file, text)) return { path, cases };
  }
}

/** Only inserts, so comments and layout stay. Throws a `ConfigError` if `text` is not a list of cases. */
export function withCase(text: string, newCase: string): string {
  const list = parseLiteral(text);
  if (!Array.isArray(list) || list.length > 0) parseCases(text);
  const { members, end } = parsedContainers.get(list as object) as ParsedContainer;
  const closing = end - 1;
  const lastEnd = [...members.values()].at(-1)?.end;
  const needsComma = lastEnd !== undefined && !hasComma(text.slice(lastEnd, closing));
  const before = needsComma ? `${text.slice(0, lastEnd)},${text.slice(lastEnd, closing)}` : text.slice(0, closing);
  const indented = newCase.trim().replace(/(?<=^|\n)/g, "  ");
  // A file of strict JSON stays that.
  const comma = lastEnd === undefined || needsComma ? "" : ",";
  const added = `${/[\r\n]$/.test(before) ? "" : "\n"}${indented}${comma}\n`;
  return before + withLineEndsOf(text, added) + text.slice(closing);
}

/** Whether there is a comma among the spaces and comments that follow a list's last item. */
function hasComma(gap: string): boolean {
  try {
    parseLiteral(`[0,${gap}]`);
    return false;
  } catch {
    return true;
  }
}
