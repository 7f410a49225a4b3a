import { hmacSha256 } from "../../src/lib/hmac.ts";
import { hasWildcard } from "../../src/lib/values/path.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { Column, ColumnSet } from "../../src/row/names.ts";
import { eventStep } from "../../src/step/declare.ts";
import { has, omit } from "../../src/step/kernel/columns.ts";
import { calling } from "../../src/step/kernel/conversions.ts";
import { branching, inSequence, kernelStepOf, withKernel } from "../../src/step/kernel/form.ts";
import { column, outputColumn, text } from "../../src/step/params.ts";
import { mapValue } from "../shared/map-text.ts";
import { NearMisses } from "../shared/near-misses.ts";

export const hmac = eventStep({
  name: "hmac",
  summary: "Replace a value with the HMAC-SHA-256 of its text, as 64 hex digits.",
  details:
    "Without the key, nobody can confirm a guess at the value. The key is not in the config: `secret` names an " +
    "entry of the option `secrets`, or a `--secret` of the command. See [Secrets](secrets.md#keys-for-hmac).\n\n" +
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
    const hash = mapValue(params, step, (value) => digest(textOf(value)), calling(digest));
    const nearMisses = new NearMisses(step, [params.column], "is not hashed");
    const input = new Column(params.column);
    // Where the column is missing, the hash only notes that, and omitting it only declines a possible near miss.
    const ifMissing = omit(new ColumnSet([input]), nearMisses.suspects);
    const hashIfThere = branching(has(input), kernelStepOf(hash), inSequence([kernelStepOf(hash), ifMissing]));
    return withKernel(hasWildcard(params.column) ? undefined : hashIfThere, (row) => {
      nearMisses.inspect(row);
      hash(row);
    });
  },
});
