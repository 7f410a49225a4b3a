import type { Row } from "../../src/row/row.ts";
import { editor } from "../../src/snippets/edits.ts";
import { eventStep } from "../../src/step/declare.ts";
import { text } from "../../src/step/params.ts";
import { buildSnippet, snippetParams } from "../../src/step/snippet.ts";

export const codeSnippet = eventStep({
  name: "code_snippet",
  summary: "Change or filter each event with Python or JavaScript statements.",
  details:
    "`line` is the event, token included. Changing or rebinding it changes the event, and `line = None` (`null` in " +
    "JavaScript) filters it. An exception, a result that is not JSON, a crash or more than `limits.snippetMs` of " +
    "work rejects that record alone. Refused under `allowCode: false`. See [Code in configs](code.md).",
  params: { code: text("Statements that work on the variable `line`."), ...snippetParams },
  examples: [
    {
      params: { code: "line['slug'] = re.sub(r'\\W+', '-', line['event']).lower()", import_list: ["re"] },
      input: { event: "Page View" },
      output: { event: "Page View", slug: "page-view" },
    },
    {
      params: { code: "line.total = line.price * line.quantity", language: "javascript" },
      input: { price: 4, quantity: 3 },
      output: { price: 4, quantity: 3, total: 12 },
    },
  ],
  build(params, step) {
    step.needsTrust("runs code");
    step.writesUnknown();
    const edit = editor(params.language);
    return buildSnippet(params, step, "statements", (snippet) => ({
      async batch(rows: readonly Row[]) {
        (await snippet(rows)).forEach((outcome, index) => {
          if (outcome === null) step.handle.drop(rows[index]);
          else if (typeof outcome === "object" && "changed" in outcome) edit(rows[index], outcome);
        });
      },
    }));
  },
});
