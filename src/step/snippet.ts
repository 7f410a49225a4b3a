import * as v from "valibot";
import { isOnlyFunction } from "../snippets/javascript/function-text.ts";
import { javaScriptSnippet } from "../snippets/javascript/snippet.ts";
import { cautionOfFunction, explain, isFailure, type Snippet } from "../snippets/outcome.ts";
import { ParamError, type StepBuilder } from "./builder.ts";
import type { Params } from "./declare.ts";
import { described } from "./params.ts";

/** What `code_snippet` and `bool_eval` take besides `code`. */
export const snippetParams = {
  import_list: v.optional(
    described(v.array(v.string()), "Python modules to import for the code, such as `re` or `urllib.parse`."),
  ),
  language: v.optional(described(v.picklist(["python", "javascript"]), "The language of the code."), "python"),
};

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
  const finishRejecting = (snippet: Snippet) =>
    finish(async (rows) => {
      const outcomes = await snippet(rows);
      outcomes.forEach((outcome, index) => {
        if (isFailure(outcome)) step.reject(rows[index], outcome.code, explain(outcome, code));
      });
      return outcomes;
    });
  if (language === "python") {
    return import("../snippets/python/snippet.ts")
      .then(({ pythonSnippet }) => pythonSnippet({ code, modules, isExpression }, step))
      .then(finishRejecting);
  }
  if (modules.length > 0) throw new ParamError(["import_list"], "import_list is for Python only; remove it");
  if (isOnlyFunction(code)) cautionOfFunction(step, isExpression);
  return finishRejecting(javaScriptSnippet(code, isExpression));
}
