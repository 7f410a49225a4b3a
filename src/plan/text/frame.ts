/** A stretch of text, in UTF-16 offsets. */
export interface Span {
  start: number;
  end: number;
}

/** Where something is in a config's text. Lines and columns count from 1, columns in code points. */
export interface TextLocation {
  line: number;
  column: number;
  frame: string;
}

/** A longer line, as in minified JSON, is cut down to the part around the problem. */
const WIDTH = 140;
const LEAD_IN = 50;

export function locationOf(text: string, { start, end }: Span): TextLocation {
  const linesBefore = text.slice(0, start).split(/\r\n?|\n/);
  const line = linesBefore.length;
  let before = [...linesBefore[line - 1]];
  const column = before.length + 1;
  let rest = [...text.slice(start, start + 2 * WIDTH + 2).split(/[\r\n]/, 1)[0]];
  if (before.length + rest.length > WIDTH && before.length > LEAD_IN) before = ["…", ...before.slice(-LEAD_IN)];
  if (before.length + rest.length > WIDTH) rest = [...rest.slice(0, WIDTH - before.length), "…"];

  const marked = [...text.slice(start, Math.min(end, start + 2 * WIDTH))].length;
  const underline = "^".repeat(Math.max(1, Math.min(marked, rest.length)));
  const indent = before.map((character) => (character === "\t" ? "\t" : " ")).join("");
  const shown = [...before, ...rest].join("").replace(/(?!\t)\p{Cc}/gu, "\ufffd");
  return { line, column, frame: `  ${line} | ${shown}\n  ${" ".repeat(`${line}`.length)} | ${indent}${underline}` };
}
