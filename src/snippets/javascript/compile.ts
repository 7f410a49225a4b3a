import { inspect, types } from "node:util";
import { compileFunction, runInNewContext } from "node:vm";

const FILENAME = "eventmill-snippet";
const PLACE = /eventmill-snippet:(\d+)/;

/**
 * Compiles a config's JavaScript as the body of a strict function, or throws a `SyntaxError`.
 * It runs with the host's own powers: call `step.needsTrust` first, and run it under `mapWithinLimit`.
 */
export function compileBody(body: string, parameters: string[]): (...values: unknown[]) => unknown {
  // Strict, or a stray assignment would make a global in the host. On the first line, so that lines keep their numbers.
  return compileFunction(`"use strict";${body}`, parameters, { filename: FILENAME }) as () => unknown;
}

/** As `compileBody`, for one expression. */
export function compileExpression(expression: string, parameters: string[]): (...values: unknown[]) => unknown {
  return compileBody(`return ${parenthesized(expression)};`, parameters);
}

/**
 * Compiles the text of a whole function, written for another engine. Such code often leaves its variables undeclared,
 * so it is not strict, and has globals of its own. Throws if the text is not a function.
 */
export function compileFunctionText(text: string): (...values: unknown[]) => unknown {
  const compiled: unknown = runInNewContext(parenthesized(text), {}, { filename: FILENAME, timeout: 10_000 });
  if (typeof compiled !== "function") throw new TypeError("expected a function, as in function(x) { return x > 1 }");
  return compiled as () => unknown;
}

function parenthesized(expression: string): string {
  return `(${expression.trimEnd().replace(/;$/, "")}\n)`;
}

/** What compiling or running threw, and on which line of the code. */
export function describeThrown(thrown: unknown): { message: string; line?: number } {
  if (!types.isNativeError(thrown)) return { message: `the code threw ${inspect(thrown).slice(0, 1000)}` };
  const line = Number(PLACE.exec(thrown.stack ?? "")?.[1]) || undefined;
  return { message: `${thrown.name}: ${thrown.message}`.slice(0, 1000), line };
}
