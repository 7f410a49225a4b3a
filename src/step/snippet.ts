import * as v from "valibot";
import { compileJavaScript } from "../snippets/javascript/snippet.ts";
import { type Compiled, explain, isFailure, type Snippet } from "../snippets/outcome.ts";
import { ParamError, type StepBuilder } from "./builder.ts";
import type { Params } from "./declare.ts";
import type { StepHandle } from "./handle.ts";
import { described } from "./params.ts";

/** What `code_snippet` and `bool_eval` take besides `code`. */
export const snippetParams = {
  import_list: v.optional(
    described(v.array(v.string()), "Python modules to import for the code, such as `re` or `urllib.parse`."),
  ),
  language: v.optional(described(v.picklist(["python", "javascript"]), "The language of the code."), "python"),
};

const PYTHON = Symbol("python");

type SnippetParams = Params<typeof snippetParams> & { code: string };

/**
 * Compiles the code and gives `finish` a snippet that rejects each row on which it fails.
 * JavaScript compiles at once, so that `compile` throws its errors; Python has an interpreter to start.
 */
export function buildSnippet<Built>(
  { code, import_list: modules = [], language }: SnippetParams,
  step: StepBuilder,
  kind: "statements" | "expression",
  finish: (snippet: Snippet) => Built,
): Built | Promise<Built> {
  const isExpression = kind === "expression";
  const complete = (compiled: Compiled): Built => {
    if ("problem" in compiled) {
      const { problem } = compiled;
      const path = problem.module === undefined ? ["code"] : ["import_list", problem.module];
      throw new ParamError(path, explain(problem, code), problem.code);
    }
    if (!compiled.isSelfContained) step.needsOneThread();
    if (compiled.isOnlyFunction) cautionOfFunction(step, isExpression);
    return finish(rejectingFailures(compiled.snippet, code, step.handle));
  };
  if (language === "python") {
    return import("../snippets/python/snippet.ts")
      .then(({ compilePython, interpreterFor }) =>
        compilePython(
          { code, modules, isExpression },
          step.shared(PYTHON, () => interpreterFor(step.python)),
        ),
      )
      .then(complete);
  }
  if (modules.length > 0) throw new ParamError(["import_list"], "import_list is for Python only; remove it");
  return complete(compileJavaScript(code, isExpression));
}

function rejectingFailures(snippet: Snippet, code: string, handle: StepHandle): Snippet {
  return async (rows) => {
    const outcomes = await snippet(rows);
    outcomes.forEach((outcome, index) => {
      if (isFailure(outcome)) handle.reject(rows[index], outcome.code, explain(outcome, code));
    });
    return outcomes;
  };
}

/** Makes `check` warn of code that only defines a function. */
function cautionOfFunction(step: StepBuilder, isExpression: boolean): void {
  const message = isExpression
    ? "this is a function, and nothing calls it, so every record would be rejected. Write only the expression over line that it returns."
    : "this only defines a function, and nothing calls it, so no event is changed. Write only its statements, which work on line.";
  step.caution(["code"], message, "uncalled_function");
}
