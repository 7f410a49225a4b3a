import { expect, test } from "vitest";
import { enqueue } from "../../jobs/index.ts";
import { RedisLedger } from "../../jobs/redis/ledger.ts";
import { statusOfQueue } from "../../jobs/status.ts";
import { openFolder } from "../../jobs/storage/index.ts";
import { Reporter } from "../../jobs/work/job.ts";
import { LocalRunner } from "../../jobs/work/runners/runner.ts";
import { workTicket } from "../../jobs/work/ticket.ts";
import { has } from "../support/needs.ts";
import { proxyTo } from "./object-stores/loopback.ts";
import { bucketIn, S3, STORES } from "./object-stores/stores.ts";
import { emptyRedis } from "./servers.ts";
import { events, LOAD, numbersIn, range } from "./support.ts";

/** A gate that holds every request from number `at` on, until it is woken. */
function freezing(at) {
  let [requests, onFrozen, wake] = [0];
  const frozen = new Promise((resolve) => (onFrozen = resolve));
  const woken = new Promise((resolve) => (wake = resolve));
  const gate = async (send) => {
    if (++requests >= at) await (onFrozen(true) ?? woken);
    return send();
  };
  return { frozen, wake, gate };
}

async function work(ticket, { redis, options }) {
  const ledger = new RedisLedger(redis, ticket.job);
  const settings = await ledger.settings();
  const output = { location: settings.output, options };
  // Every try here claims to be a retry, so a sleeper's input looks suspect.
  const reporter = new Reporter({ onWarning: ({ code }) => expect(code).toBe("suspect_input") });
  const job = { ledger, settings, output, folder: openFolder(output), reporter };
  await workTicket(job, ticket, new LocalRunner({}), true);
}

const stores = process.env.EVENTMILL_TEST_ALL ? STORES : [S3];

test
  .runIf(has("redis", "s3"))
  .each(stores.flatMap((store) => [true, false].map((dedupe) => [store.name, dedupe, store])))(
  "a worker that freezes at any request, and wakes after a later version is done, changes nothing (%s, dedupe: %s)",
  async (_, dedupe, store) => {
    const [bucket, { url, client }] = [await bucketIn(store), await emptyRedis(5)];
    let at = 1;
    for (let hasFrozen = true; hasFrozen; at++) {
      await client.flushdb();
      const prefix = `out${at}/`;
      async function ticketFor(content) {
        await bucket.put("in/a.json", content);
        const places = { input: `${bucket.url}/in`, output: `${bucket.url}/${prefix}`, ...bucket.options };
        await enqueue({ config: LOAD, queue: url, dedupe, ...places });
        const id = await client.lindex("bull:eventmill:wait", 0);
        return JSON.parse(await client.hget(`bull:eventmill:${id}`, "data"));
      }
      const awake = { redis: client, options: bucket.options };
      await work(await ticketFor(events(0, 5)), awake);
      const ticket = await ticketFor(`${events(0, 10)}bad\n`);
      const sleeper = freezing(at);
      const endpoint = await proxyTo(bucket.endpoint, (_request, forward) => sleeper.gate(forward));
      const redis = { call: (...args) => sleeper.gate(() => client.call(...args)) };
      const sleeping = work(ticket, { redis, options: { [store.option]: store.optionsAt(endpoint) } }).catch((error) =>
        expect(error.code).toBe("source_changed"),
      );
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
