import { jsonText } from "../../lib/values/json-text.ts";
import { parseJson } from "../../lib/values/parse-json.ts";
import type { ValueObject } from "../../lib/values/value.ts";
import { Column } from "../../row/names.ts";
import type { Row } from "../../row/row.ts";
import { ParamError, type StepBuilder } from "../../step/builder.ts";
import { cautionOfFunction, type Edits, explain, type Failure, type Outcome, type Snippet } from "../outcome.ts";
import { type Definition, Interpreter } from "./interpreter.ts";

const INTERPRETER = Symbol("python");

export async function pythonSnippet(definition: Definition, step: StepBuilder): Promise<Snippet> {
  const interpreter = step.shared(INTERPRETER, () => new Interpreter(step.python));
  const { keys, isOnlyFunction, problem } = await interpreter.define(definition);
  if (problem) {
    const path = problem.module === undefined ? ["code"] : ["import_list", problem.module];
    throw new ParamError(path, explain(problem, definition.code), problem.code);
  }
  if (isOnlyFunction) cautionOfFunction(step, definition.isExpression);
  const eventText = keys ? textOfKeys(keys) : (row: Row) => row.toJson();
  return async (rows) => {
    if (rows.length === 0) return [];
    const { limits, signal } = rows[0].origin;
    const answers = await interpreter.run({ definition, events: rows.map(eventText), limits, signal });
    return answers.map((answer, index) => (typeof answer === "string" ? readAnswer(answer, rows[index]) : answer));
  };
}

function textOfKeys(keys: readonly string[]): (row: Row) => string {
  const members = keys.map((key) => ({ column: new Column(key), label: `${JSON.stringify(key)}:` }));
  return (row) => {
    let text = "";
    for (const { column, label } of members) {
      const value = row.get(column);
      if (value !== undefined) text += `${text && ","}${label}${jsonText(value)}`;
    }
    return `{${text}}`;
  };
}

const NO_EDITS: Edits = { changed: {}, removed: [] };

/** An answer is `true`, `false`, `null`, nothing when the event is unchanged, `[changed, ...removed]` or a failure. */
function readAnswer(answer: string, row: Row): Outcome {
  if (answer === "") return NO_EDITS;
  if (answer === "true" || answer === "false") return answer === "true";
  if (answer[0] !== "[") return JSON.parse(answer) as Failure | null;
  const { depth } = row.origin.limits;
  try {
    const [changed, ...removed] = parseJson(answer, { depth: depth + 1 }) as [ValueObject, ...string[]];
    return { changed, removed };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { code: "snippet_result", message: `the result is nested deeper than limits.depth (${depth})` };
  }
}
