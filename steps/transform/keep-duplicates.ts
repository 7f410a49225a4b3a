import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";

export const keepDuplicates = eventStep({
  name: "keep_duplicates",
  summary: "Turn dedupe off for this config.",
  details:
    "For data in which equal records are separate events. It holds for the whole config, whatever the `dedupe` option says.",
  params: {},
  examples: [{ input: { sensor: "a" }, output: { sensor: "a" } }],
  build(_params, step) {
    step.keepsDuplicates();
    return withKernel(kernel.doNothing, () => {});
  },
});
