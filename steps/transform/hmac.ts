import { hmacSha256 } from "../../src/lib/hmac.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, outputColumn, text } from "../../src/step/params.ts";
import { mapValue } from "../shared/map-text.ts";

export const hmac = eventStep({
  name: "hmac",
  summary: "Replace a value with the HMAC-SHA-256 of its text, as 64 hex digits.",
  details:
    "Without the key, nobody can confirm a guess at the value. The key is not in the config: `secret` names an " +
    "entry of the option `secrets`, or a `--secret` of the command. See [Secrets](guarantees.md#secrets).\n\n" +
    "Every value but null is hashed, as the UTF-8 of its text. A string is itself. An integer is its digits, so " +
    '`42` and `"42"` give one hash. A float is Python\'s `repr` of it (`42.0`, `1e-07`), and a boolean is `True` or ' +
    "`False`. An array or object is its compact JSON, with keys sorted.",
  params: {
    column: column("The column to hash."),
    secret: text("The name of the key, among the secrets."),
    output_column: outputColumn(),
  },
  examples: [
    {
      params: { column: "user", secret: "ids" },
      options: { secrets: { ids: "not-a-real-key" } },
      input: { user: "ana" },
      output: { user: "e78292748a6fb56fa713c5b8089655c28687509d704c50f0f0adf421327be64c" },
    },
  ],
  build(params, step) {
    const digest = hmacSha256(step.secret("secret"));
    return mapValue(params, step, (value) => digest(textOf(value)), kernel.calling(digest));
  },
});
