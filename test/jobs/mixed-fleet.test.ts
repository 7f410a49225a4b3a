// What is queued must be safe with the first release's workers. They cut any fresh file at its last line end if the
// stored `settle` is not 0, ignore settings that they do not know, and refuse a ticket whose format is not 1.
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { enqueue, startWorker } from "../../jobs/index.ts";
import { statusOfQueue } from "../../jobs/status.ts";
import { has } from "../support/needs.ts";
import { emptyRedis } from "./servers.ts";
import { events, LOAD, until, workspace } from "./support.ts";

async function queued(options, content = events(0, 2)) {
  const [w, { url: queue, client }] = [workspace(), await emptyRedis(12)];
  w.write("in/log", content);
  await enqueue({ config: LOAD, input: w.job.input, output: w.job.output, queue, onWarning() {}, ...options });
  const ticket = JSON.parse(
    await client.hget(`bull:eventmill:${await client.lindex("bull:eventmill:wait", 0)}`, "data"),
  );
  const settings = JSON.parse(await client.hget(`eventmill:job:{${ticket.job}}:meta`, "settings"));
  return { ...w, queue, ticket, settings };
}

describe.runIf(has("redis"))("for the first release's workers", () => {
  test.each([
    [LOAD, 5000],
    [[["gunzip"], ...LOAD], 0],
    [[["bunzip2"], ...LOAD], 0],
    [[["decompress"], ...LOAD], 0],
    [[["unpack_json_array"], ...LOAD], 0],
    [[["parquet_load"]], 0],
  ])("%j stores a settle time of %i", async (config, settle) => {
    expect(await queued({ config, settle: "5s" })).toMatchObject({ settings: { settle }, ticket: { format: 1 } });
  });

  test("a job that redacts has tickets that they refuse", async () => {
    expect((await queued({ redact: true })).ticket.format).toBe("1+redact");
  });
});

test.runIf(has("redis"))("today's workers hold a record back behind decompress all the same", async () => {
  const w = await queued({ config: [["decompress"], ...LOAD], settle: "1h" }, gzipSync('{"n":0}\n{"n":1}'));
  const worker = await startWorker({ queue: w.queue, onInput() {}, onWarning() {} });
  await until(async () => (await statusOfQueue(w.queue))[0].state === "done").finally(worker.close);
  expect(w.numbers()).toEqual([0]);
});
