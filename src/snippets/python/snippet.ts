import { jsonText } from "../../lib/values/json-text.ts";
import { parseJson } from "../../lib/values/parse-json.ts";
import type { ValueObject } from "../../lib/values/value.ts";
import { Column } from "../../row/names.ts";
import type { Row } from "../../row/row.ts";
import type { Compiled, Edits, Failure, Snippet, SnippetResult } from "../outcome.ts";
import type { Definition, Interpreter } from "./interpreter.ts";

export { interpreterFor } from "./supply.ts";

export async function compilePython(definition: Definition, interpreter: Interpreter): Promise<Compiled> {
  const { keys, isOnlyFunction = false, isSelfContained = false, problem } = await interpreter.define(definition);
  if (problem) return { problem };
  const eventText = keys ? textOfKeys(keys) : (row: Row) => row.toJson();
  const snippet: Snippet = async (rows) => {
    if (rows.length === 0) return [];
    const { limits, signal } = rows[0].origin;
    const answers = await interpreter.run({ definition, events: rows.map(eventText), limits, signal });
    return answers.map((answer, index) => (typeof answer === "string" ? readAnswer(answer, rows[index]) : answer));
  };
  return { snippet, isOnlyFunction, isSelfContained };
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
function readAnswer(answer: string, row: Row): SnippetResult {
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
