import { spawn } from "node:child_process";
import { once } from "node:events";
import { PassThrough, Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { compile, memoryStore, runPipeline } from "../../api/index.ts";
import { trace } from "../../authoring/index.ts";
import { redisStore } from "../../jobs/index.ts";
import { isSlow } from "../../src/lib/event-loop.ts";
import { has } from "../support/needs.ts";
import { emptyRedis } from "./servers.ts";
import { events, LOAD, range, seeded } from "./support.ts";

const DATABASE = 11;
/** No test lasts this long, so a run that waited for the lease to run out would fail it. */
const LONG = "10m";
const LEASES = "eventmill:leases:{eventmill:store:a}";

const KINDS = {
  memoryStore: async (lease) => memoryStore({ lease }),
  ...(has("redis") && {
    redisStore: async (lease) => redisStore((await emptyRedis(DATABASE)).client, { namespace: "a", lease }),
  }),
};

const text = (numbers) => numbers.map((n) => `{"n":${n}}\n`).join("");
const numbersOf = async (run) => (await run.toArray()).map(({ n }) => n);
const sorted = (numbers) => numbers.toSorted((left, right) => left - right);
const expectWaiting = async (promise) => expect(await isSlow(promise, 60)).toBe(true);

/** Each list of numbers is a batch. */
async function* inBatches(...lists) {
  for (const list of lists) {
    yield Buffer.from(text(list));
    await sleep(1);
  }
}

function runsOn(dedupe) {
  const codes = [];
  const onWarning = ({ code }) => codes.push(code);
  const start = (input, options = {}, config = LOAD) => runPipeline(config, input, { dedupe, onWarning, ...options });
  async function hold(input, options) {
    const run = start(input, { commit: "manual", ...options });
    await run.toArray();
    return run;
  }
  return { dedupe, codes, start, hold };
}

describe.each(Object.entries(KINDS))("a lease in a %s", (_, open) => {
  const prepare = async (lease = LONG) => runsOn(await open(lease));

  test.each([
    ["commit", [3]],
    ["release", [1, 2, 3]],
  ])("keeps a run waiting until the holder calls %s", async (method, expected) => {
    const { start, hold, codes } = await prepare();
    const holder = await hold(events(0, 3));
    const second = start(events(1, 4));
    const waiting = numbersOf(second);
    await expectWaiting(waiting);
    await holder[method]();
    expect(await waiting).toEqual(expected);
    expect(second.stats).toMatchObject({ read: 3, emitted: expected.length, duplicates: 3 - expected.length });
    expect(codes).toEqual([]);
  });

  test("keeps no other event, scope or trace waiting", async () => {
    const { start, hold, dedupe } = await prepare();
    await hold(events(0, 2), { dedupeScope: "a" });
    expect(await numbersOf(start(events(2, 3), { dedupeScope: "a" }))).toEqual([2]);
    expect(await numbersOf(start(events(0, 2), { dedupeScope: "b" }))).toEqual([0, 1]);
    await trace(LOAD, events(0, 5), { dedupe, dedupeScope: "a" });
    expect(await numbersOf(start(events(3, 5), { dedupeScope: "a" }))).toEqual([3, 4]);
  });

  test.each(["break", "throw", "abort"])("is given up by a consumer that ends with %s", async (ending) => {
    const { start } = await prepare();
    const controller = new AbortController();
    let waiting = null;
    async function consume() {
      for await (const { n } of start(events(0, 5), { signal: controller.signal })) {
        if (n < 2) continue;
        waiting = numbersOf(start(events(0, 5)));
        await expectWaiting(waiting);
        if (ending === "break") break;
        if (ending === "throw") throw new Error("stop");
        controller.abort(new Error("stop"));
      }
    }
    await consume().catch((error) => expect(error.message).toBe("stop"));
    expect(await waiting).toEqual(ending === "abort" ? [3, 4] : [2, 3, 4]);
  });

  test.each(["auto", "manual"])("is given up by a toArray or a write that fails, under commit: %s", async (commit) => {
    const { start } = await prepare();
    await expect(start(`${events(0, 3)}{`, { commit }).toArray()).rejects.toThrow();
    const full = new Writable({ write: (_chunk, _encoding, done) => done(new Error("full")) });
    await expect(start(events(0, 3), { commit }).writeTo(full)).rejects.toThrow(/full/);
    const onWarning = () => Promise.reject(new Error("handler"));
    const warns = [...LOAD, ["lowercase_value", { column: "n" }]];
    await expect(start(events(0, 3), { commit, onWarning }, warns).lines().next()).rejects.toThrow(/handler/);
    expect(await numbersOf(start(events(0, 3)))).toEqual([0, 1, 2]);
  });

  test("after a break under manual commits, covers only what was yielded", async () => {
    const { start } = await prepare();
    const run = start(events(0, 5), { commit: "manual" });
    for await (const { n } of run) if (n === 1) break;
    expect(await numbersOf(start(events(2, 5)))).toEqual([2, 3, 4]);
    const waiting = numbersOf(start(events(0, 2)));
    await expectWaiting(waiting);
    await run.commit();
    expect(await waiting).toEqual([]);
  });

  test.each(["auto", "manual"])(
    "after a failed pipeTo under commit: %s, covers only what was written",
    async (commit) => {
      const { start } = await prepare();
      const write = ({ n }, _encoding, done) => setTimeout(done, 1, n === 2 ? new Error("full") : null);
      const run = start(events(0, 5), { commit, dedupeScope: "a" });
      await expect(run.pipeTo(new Writable({ objectMode: true, write }))).rejects.toThrow(/full/);
      expect(await numbersOf(start(events(2, 5), { dedupeScope: "a" }))).toEqual([2, 3, 4]);
      const retry = numbersOf(start(events(0, 2), { dedupeScope: "a" }));
      if (commit === "manual") await expectWaiting(retry).then(() => run.commit());
      expect(await retry).toEqual([]);
    },
  );

  test.each([
    ["commit", []],
    ["release", [0]],
  ])("holds messages, each in its scope, until their batch's %s", async (method, expected) => {
    const { start, dedupe } = await prepare();
    const pipeline = compile(LOAD, { dedupe, dedupeScope: "a" });
    const batch = await pipeline.runMessages([{ value: text([0]) }, { value: text([0]), dedupeScope: "b" }]);
    const waiting = [
      pipeline.runMessages([{ value: text([0]) }]).then(({ results }) => results[0].events.map(({ n }) => n)),
      numbersOf(start(text([0]), { dedupeScope: "b" })),
    ];
    await expectWaiting(Promise.race(waiting));
    expect(await numbersOf(start(text([0])))).toEqual([0]);
    await batch[method]();
    expect(await Promise.all(waiting)).toEqual([expected, expected]);
  });

  test("is given up for the events that a tail drops", async () => {
    const { start } = await prepare();
    const config = [...LOAD, ["json_dump"], ["tail", { sample_size: 1 }]];
    for await (const _line of start(events(0, 4), {}, config));
    expect(await numbersOf(start(events(0, 4)))).toEqual([0, 1, 2]);
  });

  test("runs out for a holder that never commits, or hangs", async () => {
    const { start, hold, codes } = await prepare(150);
    const began = performance.now();
    const late = await hold(events(0, 1));
    expect(await numbersOf(start(events(0, 1)))).toEqual([0]);
    expect(performance.now() - began).toBeGreaterThanOrEqual(150);
    await late.commit();
    await start(events(1, 3))[Symbol.asyncIterator]().next();
    expect(await numbersOf(start(events(0, 3)))).toEqual([1, 2]);
    expect(codes).toEqual(["lease_expired", "lease_expired"]);
  });

  test("that has run out cannot free the keys of the run that took over", async () => {
    const { start, hold } = await prepare(600);
    const late = await hold(events(0, 1));
    const taker = await hold(events(0, 1));
    await late.release();
    const waiting = numbersOf(start(events(0, 1)));
    await expectWaiting(waiting);
    await taker.commit();
    expect(await waiting).toEqual([]);
  });

  test("is renewed by a slow holder", async () => {
    const { start } = await prepare(600);
    let waiting = null;
    for await (const _event of start(events(0, 30))) {
      waiting ??= numbersOf(start(events(0, 30)));
      await sleep(50);
    }
    expect(await waiting).toEqual([]);
  });

  test("is not held by a toArray whose input has stalled", async () => {
    const { start } = await prepare();
    const body = new PassThrough();
    body.write(events(0, 3));
    const original = start(body);
    const stalled = numbersOf(original);
    await expect.poll(() => original.stats.read).toBe(3);
    expect(await numbersOf(start(events(1, 3)))).toEqual([1, 2]);
    body.end(events(3, 4));
    expect(await stalled).toEqual([0, 3]);
    expect(original.stats).toMatchObject({ read: 4, emitted: 2, duplicates: 2 });
  });

  test.each(["toArray", "iteration"])("gives each of many events once by %s, in any order", async (way) => {
    const { start, codes } = await prepare();
    const all = range(0, 12_000);
    const found = [];
    async function consume(numbers) {
      const input = inBatches(numbers.slice(0, 5000), numbers.slice(5000));
      const run = start(input, { commit: way === "toArray" ? "manual" : "auto" });
      for await (const { n } of way === "toArray" ? await run.toArray() : run) found.push(n);
      await run.commit();
    }
    await Promise.all([all, all.toReversed(), all, [...all.slice(7000), ...all.slice(0, 7000)]].map(consume));
    expect(sorted(found)).toEqual(all);
    expect(codes).toEqual([]);
  });

  test.each([2, 3])("lets one of %i runs go on when each waits for the next", async (count) => {
    const { start, codes } = await prepare();
    const runs = range(0, count).map((n) => start(inBatches([n], [(n + 1) % count]), { commit: "manual" }));
    const iterators = runs.map((run) => run[Symbol.asyncIterator]());
    for (const iterator of iterators) await iterator.next();
    const seconds = [];
    await Promise.all(
      iterators.map(async (iterator, index) => {
        for await (const { n } of iterator) seconds.push(n);
        await runs[index].commit();
      }),
    );
    expect(seconds).toHaveLength(1);
    expect(codes).toEqual(["lease_deadlock"]);
  });

  test.each(["toArray", "iteration"])("stops a wait in %s on abort, and holds nothing afterwards", async (way) => {
    const { start, hold } = await prepare();
    const holder = await hold(events(0, 1));
    const controller = new AbortController();
    const run = start(events(0, 3000), { signal: controller.signal });
    const waiting = way === "toArray" ? run.toArray() : run.lines().next();
    await expectWaiting(waiting);
    controller.abort(new Error("gone"));
    await expect(waiting).rejects.toThrow("gone");
    await holder.release();
    await sleep(60);
    expect(await numbersOf(start(events(0, 3000)))).toEqual(range(0, 3000));
  });

  test("stops a wait when the store is closed", async () => {
    const { start, hold, dedupe } = await prepare();
    await hold(events(0, 1));
    const waiting = start(events(0, 1)).toArray();
    await expectWaiting(waiting);
    await dedupe.close();
    await expect(waiting).rejects.toThrow(/closed/);
  });

  test.each(range(1, 7))("loses nothing among runs that fail at random, with the seed %i", async (seed) => {
    const { start, dedupe } = await prepare();
    const random = seeded(seed);
    const dedupeScope = seed % 3 ? undefined : "tenant";
    const below = (limit) => Math.floor(random() * limit);
    const [saves, excused, sent] = [[], new Set(), new Set()];
    const mayFail = async () => {
      if (random() < 0.5) await sleep(below(3));
      if (random() < 0.1) throw new Error("chance");
    };
    async function save(batch) {
      await mayFail();
      saves.push(...batch.map(({ n }) => n));
    }
    const WAYS = {
      async array(run) {
        await save(await run.toArray());
      },
      async each(run) {
        for await (const event of run) await save([event]);
      },
      async piped(run) {
        const write = (event, _encoding, done) => save([event]).then(() => done(), done);
        await run.pipeTo(new Writable({ objectMode: true, write }));
      },
      async messages({ results }) {
        await save(results.flatMap((result) => result.events));
      },
      async buffered(run) {
        const buffer = [];
        for await (const event of run) buffer.push(event);
        await save(buffer);
      },
    };
    async function attempt(lists, way) {
      const controller = new AbortController();
      async function* input() {
        for await (const chunk of inBatches(...lists)) {
          await mayFail();
          yield chunk;
        }
      }
      const onWarning = ({ code }) => {
        expect(code).toBe("lease_deadlock");
        for (const n of lists.flat()) excused.add(n);
      };
      if (random() < 0.2) setTimeout(() => controller.abort(new Error("chance")), below(10));
      const commit = way === "each" || way === "piped" ? "auto" : "manual";
      // An aborted pipeTo cannot know what became of its last write, which may then be doubled.
      const options = {
        dedupe,
        dedupeScope,
        commit,
        onWarning,
        signal: way === "piped" ? undefined : controller.signal,
      };
      const messages = lists.map((list) => ({ value: text(list) }));
      let run = null;
      try {
        run = way === "messages" ? await compile(LOAD).runMessages(messages, options) : start(input(), options);
        await WAYS[way](run);
        await run.commit();
      } catch (error) {
        expect(error.message).toMatch(/chance/);
        await run?.release();
        return;
      }
      // The request is acknowledged here, and never sent again.
      expect(saves).toEqual(expect.arrayContaining(lists.flat()));
      for (const n of lists.flat()) sent.add(n);
    }
    // Only a buffered run can deadlock, so without those no double is excused.
    const ways = Object.keys(WAYS).slice(0, seed % 2 ? -1 : undefined);
    for (let round = 0; round < 15; round++) {
      const list = () => range(0, 1 + below(4)).map(() => 20 * round + below(20));
      await Promise.all(range(0, 8).map(() => attempt(range(0, 1 + below(3)).map(list), ways[below(ways.length)])));
    }
    expect(sent.size).toBeGreaterThan(100);
    if (seed % 2) expect(excused.size).toBe(0);
    expect(saves.filter((n, at) => saves.indexOf(n) !== at && !excused.has(n))).toEqual([]);
    const unsaved = range(0, 300).filter((n) => !saves.includes(n));
    expect(await numbersOf(start(events(0, 300), { dedupeScope }))).toEqual(unsaved);
  });
});

describe.runIf(has("redis"))("leases in Redis", () => {
  async function prepare(lease = LONG) {
    const { client, url } = await emptyRedis(DATABASE);
    return { client, url, ...runsOn(redisStore(client, { namespace: "a", lease })) };
  }

  /** Another process, which holds the events 0 to 2 and commits them when its input ends. */
  async function holdElsewhere(url, lease) {
    const script = `import { Redis } from "ioredis";
      import { runPipeline } from "./dist/index.js";
      import { redisStore } from "./dist/jobs.js";
      const client = new Redis("${url}");
      const dedupe = redisStore(client, { namespace: "a", lease: "${lease}" });
      const run = runPipeline([["json_load"]], ${JSON.stringify(events(0, 3))}, { dedupe, commit: "manual" });
      console.log((await run.toArray()).length);
      await process.stdin.toArray();
      await run.commit();
      client.disconnect();`;
    const child = spawn(process.execPath, ["--input-type=module", "-e", script], { stdio: ["pipe", "pipe", 2] });
    onTestFinished(() => void child.kill("SIGKILL"));
    expect(`${await once(child.stdout, "data")}`).toBe("3\n");
    return child;
  }

  test("hold across processes", async () => {
    const { url, start } = await prepare();
    const child = await holdElsewhere(url, LONG);
    const waiting = numbersOf(start(events(0, 4)));
    await expectWaiting(waiting);
    child.stdin.end();
    expect(await waiting).toEqual([3]);
  });

  test("run out when their process is killed", async () => {
    const { url, start, codes } = await prepare();
    const child = await holdElsewhere(url, "1s");
    const waiting = numbersOf(start(events(0, 4)));
    await expectWaiting(waiting);
    child.kill("SIGKILL");
    expect(await waiting).toEqual([0, 1, 2, 3]);
    expect(codes).toEqual(["lease_expired"]);
  });

  test("share their keys with a store that has no lease", async () => {
    const { client, start, hold } = await prepare();
    const plain = runsOn(redisStore(client, { namespace: "a" }));
    await start(events(0, 1)).toArray();
    await hold(events(1, 3));
    const waiting = numbersOf(start(events(0, 4)));
    await expectWaiting(waiting);
    expect(await numbersOf(plain.start(events(0, 3)))).toEqual([1, 2]);
    expect(await waiting).toEqual([3]);
  });

  test("leave nothing behind, even for runs that never let go", async () => {
    const { client, start, hold } = await prepare();
    for await (const { n } of start(events(0, 10))) if (n === 5) break;
    await start(events(0, 20)).toArray();
    expect(await client.keys("*")).toEqual(["eventmill:store:a"]);
    const live = await hold(events(20, 21));
    await runsOn(redisStore(client, { namespace: "a", lease: 20 })).hold(events(100, 1100));
    expect(await client.pttl(LEASES)).toBeGreaterThan(600_000);
    await sleep(1100);
    for (let n = 2000; n < 4000; n += 200) await start(events(n, n + 200)).toArray();
    await live.commit();
    expect((await client.hkeys(LEASES)).filter((field) => field !== "swept").length).toBe(0);
  });

  test("fail a waiting run in an outage, and let a holder commit after it", async () => {
    const { client, start, hold } = await prepare();
    const holder = await hold(events(0, 2));
    const waiting = start(events(0, 2)).toArray();
    await expectWaiting(waiting);
    client.disconnect();
    await expect(waiting).rejects.toMatchObject({ code: "redis_failed" });
    await expect(holder.commit()).rejects.toMatchObject({ code: "redis_failed" });
    await client.connect();
    await holder.commit();
    expect(await numbersOf(start(events(0, 3)))).toEqual([2]);
  });

  test("are given up when the answer to a claim is lost", async () => {
    const { client, start } = await prepare();
    let losses = 1;
    const call = async (...args) => {
      const reply = await client.call(...args);
      if (losses-- > 0) throw new Error("timed out");
      return reply;
    };
    const flaky = runsOn(redisStore({ call }, { namespace: "a", lease: LONG }));
    await expect(flaky.start(events(0, 2)).lines().next()).rejects.toThrow(/timed out/);
    expect(await numbersOf(start(events(0, 2)))).toEqual([0, 1]);
  });
});
