import { countStep } from "../../src/step/declare.ts";

export const countRepeats = countStep({
  name: "count_repeats",
  summary: "Give each repeat of a record within its source a token of its own, so that dedupe keeps them all.",
  details: `For logs, in which equal lines are separate events. A file that arrives twice, grows or is rotated gives the same tokens
again, and so is still deduplicated. Put it before a load step that reads text. Wherever it is among the line steps, it
counts the records that the load step receives. \`unique_columns\` and \`unique_token\` replace its tokens. See
[the rule and its limits](dedupe.md#repeated-records).`,
  params: {},
  examples: [{ input: "retrying\nretrying\n", output: ["retrying", "retrying"] }],
  build: () => null,
});
