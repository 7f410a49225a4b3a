// Compiled as a user's code, against the installed package.
import { createReadStream } from "node:fs";
import { type Config, defineStep, runPipeline } from "eventmill";
import { fromDruid } from "eventmill/dialects";
import { fileStore, ingest } from "eventmill/jobs";
import { runSteps } from "eventmill/testing";

export async function use(spec: string): Promise<number> {
  const stamp = defineStep({ name: "stamp", build: () => (row) => row.set("seen", true) });
  const run = runPipeline([["json_load"], ["stamp"]], createReadStream("in"), {
    steps: [stamp],
    dedupe: fileStore("s"),
  });
  await run.writeTo(process.stdout);
  await runSteps([["lowercase"]], [{ A: 1 }]);
  const { stats } = await ingest({ config: fromDruid(spec).config, input: "in", output: "out", state: "state" });
  return stats.emitted + run.stats.emitted;
}

// @ts-expect-error: the parameter is "column".
export const misspelled: Config = [["rename", { colum: "a", new_name: "b" }]];
