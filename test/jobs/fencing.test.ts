import { S3Client } from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { enqueue } from "../../jobs/index.ts";
import { RedisLedger } from "../../jobs/redis/ledger.ts";
import { statusOfQueue } from "../../jobs/status.ts";
import { openFolder } from "../../jobs/storage/index.ts";
import { Reporter } from "../../jobs/work/job.ts";
import { LocalRunner } from "../../jobs/work/runner.ts";
import { workTicket } from "../../jobs/work/ticket.ts";
import { has } from "../support/needs.ts";
import { emptyRedis, newBucket, s3Options } from "./servers.ts";
import { events, LOAD, numbersIn, range } from "./support.ts";

/** Clients for S3 and Redis that all stop at their request number `at`, until they are woken. */
function freezing(redis, at) {
  let [requests, onFrozen, wake] = [0];
  const frozen = new Promise((resolve) => (onFrozen = resolve));
  const woken = new Promise((resolve) => (wake = resolve));
  const gate = async (send) => {
    if (++requests >= at) await (onFrozen(true) ?? woken);
    return send();
  };
  const client = new S3Client({ ...s3Options, forcePathStyle: true });
  client.middlewareStack.add((next) => (args) => gate(() => next(args)), { step: "initialize" });
  return { frozen, wake, s3: { client }, redis: { call: (...args) => gate(() => redis.call(...args)) } };
}

async function work(ticket, { redis, s3 }) {
  const ledger = new RedisLedger(redis, ticket.job);
  const settings = await ledger.settings();
  const output = { location: settings.output, options: { s3 } };
  // Every try here claims to be a retry, so a sleeper's input looks suspect.
  const reporter = new Reporter({ onWarning: ({ code }) => expect(code).toBe("suspect_input") });
  const job = { ledger, settings, output, folder: openFolder(output), reporter };
  await workTicket(job, ticket, new LocalRunner({}), true);
}

test.runIf(has("redis", "s3")).each([true, false])(
  "a worker that freezes at any request, and wakes after a later version is done, changes nothing (dedupe: %s)",
  async (dedupe) => {
    const [bucket, { url, client }] = [await newBucket(), await emptyRedis(5)];
    let at = 1;
    for (let hasFrozen = true; hasFrozen; at++) {
      await client.flushdb();
      const prefix = `out${at}/`;
      async function ticketFor(content) {
        await bucket.put("in/a.json", content);
        const places = { input: `${bucket.url}/in`, output: `${bucket.url}/${prefix}`, s3: s3Options };
        await enqueue({ config: LOAD, queue: url, dedupe, ...places });
        const id = await client.lindex("bull:eventmill:wait", 0);
        return JSON.parse(await client.hget(`bull:eventmill:${id}`, "data"));
      }
      const awake = { redis: client, s3: s3Options };
      await work(await ticketFor(events(0, 5)), awake);
      const ticket = await ticketFor(`${events(0, 10)}bad\n`);
      const sleeper = freezing(client, at);
      const sleeping = work(ticket, sleeper).catch((error) => expect(error.code).toBe("source_changed"));
      hasFrozen = await Promise.race([sleeper.frozen, sleeping.then(() => false)]);
      await work(ticket, awake);
      await work(await ticketFor(events(3, 15)), awake);
      const before = await statusOfQueue(url);
      sleeper.wake();
      await sleeping;

      expect(numbersIn(await bucket.lines(prefix)), `request ${at}`).toEqual(range(dedupe ? 0 : 3, 15));
      expect(await statusOfQueue(url)).toEqual(before);
      expect(await bucket.keys(`${prefix}_tmp/`), `request ${at}`).toEqual([]);
    }
    expect(at).toBeGreaterThan(20);
  },
);
