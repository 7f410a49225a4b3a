import { Script } from "node:vm";
import { compileFunctionText, describeThrown } from "../../../../src/snippets/javascript/compile.ts";
import { fail } from "../../expressions/errors.ts";
import type { Spec } from "../spec.ts";
import type { FilterContext } from "./matcher.ts";

/** A function in JavaScript, to be called under a time limit. Unless the context is trusted, none of it is run. */
export function compileScript(code: Spec, { trusted }: FilterContext): (argument: unknown) => unknown {
  const source = code.text();
  let run: (argument: unknown) => unknown = () => fail("JavaScript is not allowed here");
  try {
    if (trusted) run = compileFunctionText(source);
    else new Script(`(${source.trimEnd().replace(/;$/, "")}\n)`);
  } catch (thrown) {
    code.fail(describeThrown(thrown).message);
  }
  return (argument) => {
    try {
      return run(argument);
    } catch (thrown) {
      throw Object.assign(new Error(`the JavaScript function failed: ${describeThrown(thrown).message}`), {
        code: "snippet_error",
      });
    }
  };
}
