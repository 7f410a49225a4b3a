import { rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { startPlayground } from "../../support/playground.ts";

const request = { input: "named", config: '[["json_load"]]', records: 10 };

test("an input is read as it now is, and nothing is read in place of one that has gone", async () => {
  const name = "a[1].json";
  const p = await startPlayground({ files: { [name]: '{"n":1}\n', "a1.json": '{"other":1}\n' }, args: [name] });
  const written = async () => (await p.call("preview", request)).result.counts.written;
  expect(await written()).toBe(1);

  rmSync(p.path(name));
  for (const call of ["preview", "draft", "run"])
    await expect(p.call(call, { ...request, format: "csv" })).rejects.toThrow(`${name} has been moved or removed.`);

  writeFileSync(p.path(name), '{"n":1}\n{"n":2}\n');
  expect(await written()).toBe(2);
});
