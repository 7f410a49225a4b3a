import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runPipeline } from "../../../api/index.ts";
import { filesUnder } from "./support.ts";

const EVENTS = ["09", "10"].map((hour) => ({
  type: "quake",
  at: `2026-03-01T${hour}:00:00Z`,
  geometry: { kind: "point" },
  "properties.net": "ci",
}));

async function write(name, options, steps = []) {
  const root = mkdtempSync(join(tmpdir(), "partitions-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const warnings = [];
  const run = runPipeline([["json_load"], ...steps], EVENTS.map((event) => JSON.stringify(event)).join("\n"), {
    onWarning: ({ message }) => warnings.push(message),
  });
  await run.writeTo(join(root, name), options);
  return { files: filesUnder(join(root, name)), warnings };
}

test.each([
  ["lake.parquet", {}, "events.parquet"],
  ["lake.csv.gz/", {}, "events.csv.gz"],
  ["lake.csv.gz", { format: "ndjson", gzip: false }, "events.ndjson"],
  ["lake", {}, "events.ndjson"],
])("the folder %s with %j holds %s", async (name, options, file) => {
  expect((await write(name, { partitionBy: "type", ...options })).files).toEqual([`type=quake/${file}`]);
});

test.each([
  ["Type", 'null. Did you mean "type"?'],
  ["net", 'null. Did you mean "properties.net"?'],
  ["type,at", "with no commas between."],
  ["geometry.kind", 'lift it out of "geometry" with hoist or flatten_dict.'],
  ["nothing", "in the folder for null."],
])("the missing partition column %s gets advice", async (partitionBy, ending) => {
  const { warnings } = await write("lake", { partitionBy });
  expect(warnings.map((message) => message.slice(-ending.length))).toEqual([ending]);
});

test("too many times give the step that makes their day", async () => {
  const { message } = await write("lake", { partitionBy: "at", maxPartitions: 1 }).catch((error) => error);
  const step = JSON.parse(/add the step (.*)\.$/.exec(message)[1]);
  expect((await write("lake", { partitionBy: "day" }, [step])).files).toEqual(["day=2026-03-01/events.ndjson"]);
});
