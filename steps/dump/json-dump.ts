import { dumpStep } from "../../src/step/declare.ts";

export const jsonDump = dumpStep({
  name: "json_dump",
  summary: "Turn each event into a line of JSON.",
  details: `As the last step it changes nothing: a run yields objects, and \`lines()\`, \`writeTo\` and the command write
JSON, with or without it. Followed by a line step, it makes the run yield text. A number that no step touched keeps
its spelling, and long integers are written as JSON numbers.`,
  params: {},
  examples: [{ input: { user: "u1" }, output: { user: "u1" } }],
  build: () => null,
});
