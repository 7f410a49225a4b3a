import { sha52 } from "../../src/kernel/hashes.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { mapValue } from "../shared/map-text.ts";

export const anonymize = eventStep({
  name: "anonymize",
  summary: "Replace a value with the first 52 bits of its text's SHA-1, as a number.",
  details: `It takes a value of any type. There is no salt, so whoever can guess a value can confirm the guess:
use \`hmac\` to prevent that.`,
  params: { column: column("The column to anonymize."), output_column: outputColumn() },
  examples: [{ params: { column: "name" }, input: { name: "BenHogan" }, output: { name: 2528885808796705 } }],
  build: (params, step) => mapValue(params, step, (value) => sha52(textOf(value)), kernel.sha52),
});
