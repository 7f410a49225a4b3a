import type { Row } from "../src/row/row.ts";
import { condition } from "../src/step/declare.ts";
import { text } from "../src/step/params.ts";
import { buildSnippet, snippetParams } from "../src/step/snippet.ts";

export const boolEval = condition({
  name: "bool_eval",
  summary: "Holds when a Python or JavaScript expression is true for the event.",
  details:
    "`line` is the event, token included; changes to it are ignored. The value is judged as the language's own `if` " +
    "would. A function as the value, an exception, a crash or more than `limits.snippetMs` of work rejects the record. " +
    "Refused under `allowCode: false`. See [Code in configs](code.md).",
  params: { code: text("One expression over the variable `line`."), ...snippetParams },
  examples: [
    { params: { code: "line['n'] > 0 and 'a' in line['tags']" }, input: { n: 7, tags: ["b", "a"] }, output: true },
    { params: { code: "line.tags.includes('c')", language: "javascript" }, input: { tags: ["b", "a"] }, output: false },
  ],
  build(params, step) {
    step.needsTrust("runs code");
    return buildSnippet(params, step, "expression", (snippet) => ({
      batch: async (rows: readonly Row[]) => (await snippet(rows)).map((outcome) => outcome === true),
    }));
  },
});
