import { Script } from "node:vm";

const COMMENTS = /^(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/)+/;
const ARROW = /^(?:async\s*)?(?:[\w$]+|\([^()]*\))\s*=>/;
const KEYWORD = /^(?:async\s+)?function\b[\s\S]*\}$/;

/** Whether code is a function and nothing else, so that running it only defines that. None of it is run to find out. */
export function isOnlyFunction(code: string): boolean {
  const text = code.replace(COMMENTS, "").trimEnd().replace(/;$/, "");
  if (!isExpression(text)) return false;
  if (ARROW.test(text) || KEYWORD.test(text)) return true;
  return text.startsWith("(") && text.endsWith(")") && isOnlyFunction(text.slice(1, -1));
}

function isExpression(text: string): boolean {
  try {
    // Within parentheses, "a)(b" would pass.
    new Script(`[${text}\n]`);
    return true;
  } catch {
    return false;
  }
}
