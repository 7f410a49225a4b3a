// The fixture holds specs, each with the config that the first release made of it.
import { expect, test } from "vitest";
import { eventsIn, workspace } from "../../cli/command.ts";
import cases from "./fixtures/first-release.json" with { type: "json" };
import { run } from "./support.ts";

test.each(cases)("a saved config still runs: $name", async ({ config, input, row }) => {
  expect((await run(config, input)).events).toEqual([row]);
});

test.each(cases)("a job goes on under today's conversion: $name", ({ spec, config, input, row }) => {
  const other = { ...spec, dataSchema: { ...spec.dataSchema, timestampSpec: { column: "a" } } };
  const { shell } = workspace({ config, spec: JSON.stringify(spec), other: JSON.stringify(other), "in/1": input });
  const ingest = (flags) => shell(`eventmill ingest ${flags} -i in -o out --state state`);
  expect(ingest("-c config").status).toBe(0);
  shell("cp in/1 in/2");
  expect(ingest("--from druid -c other")).toMatchObject({ status: 2, stderr: expect.stringContaining("has changed") });
  expect(ingest("--from druid -c spec")).toMatchObject({ status: 0, stderr: expect.stringContaining("1 skipped") });
  expect(eventsIn(shell("cat out/*.ndjson").stdout)).toEqual([row, row]);
});
