import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { runPipeline } from "../../api/index.ts";
import { fileStore, redisStore } from "../../jobs/index.ts";
import { has } from "../support/needs.ts";
import { emptyRedis } from "./servers.ts";
import { events, LOAD, range, workspace } from "./support.ts";

const KINDS = {
  async fileStore() {
    const w = workspace();
    return (name, options) => fileStore(w.path(name), options);
  },
  ...(has("redis") && {
    async redisStore() {
      const { client } = await emptyRedis(2);
      return (namespace, options) => redisStore(client, { namespace, ...options });
    },
  }),
};

async function through(dedupe, from, to) {
  const found = await runPipeline(LOAD, events(from, to), { dedupe }).toArray();
  await dedupe.close();
  return found.map(({ n }) => n);
}

describe.each(Object.entries(KINDS))("%s", (_, prepare) => {
  test("remembers across stores of one name, and no further", async () => {
    const open = await prepare();
    expect(await through(open("a.b"), 0, 10_000)).toEqual(range(0, 10_000));
    expect(await through(open("a.b"), 5000, 10_100)).toEqual(range(10_000, 10_100));
    expect(await through(open("other"), 0, 3)).toEqual(range(0, 3));
  });

  test("yields again what a consumer did not take", async () => {
    const open = await prepare();
    const dedupe = open("a");
    for await (const { n } of runPipeline(LOAD, events(0, 10), { dedupe })) if (n === 4) break;
    expect(await through(dedupe, 0, 10)).toEqual(range(4, 10));
  });

  test("counts keys only at a manual commit", async () => {
    const open = await prepare();
    const dedupe = open("a");
    await runPipeline(LOAD, events(0, 5), { dedupe, commit: "manual" }).toArray();
    const run = runPipeline(LOAD, events(0, 3), { dedupe, commit: "manual" });
    expect(await run.toArray()).toHaveLength(3);
    await run.commit();
    expect(await through(dedupe, 0, 5)).toEqual([3, 4]);
  });

  test("forgets after its ttl", async () => {
    const open = await prepare();
    await through(open("a", { ttl: "1h" }), 0, 3);
    expect(await through(open("a", { ttl: "1h" }), 0, 3)).toEqual([]);
    await sleep(100);
    expect(await through(open("a", { ttl: 50 }), 0, 3)).toEqual(range(0, 3));
  });

  test("refuses a bad option at once", async () => {
    const open = await prepare();
    expect(() => open("a", { ttl: "soon" })).toThrow(/ttl must be a duration/);
  });
});

test("a fileStore that cannot open, or is closed, ends the run", async () => {
  const w = workspace();
  w.write("file", "");
  await expect(through(fileStore(w.path("file")), 0, 3)).rejects.toThrow(/Cannot open/);
  const store = fileStore(w.path("store"));
  await store.close();
  await expect(through(store, 0, 3)).rejects.toThrow(/closed/);
});

test("redisStore needs a client and a namespace", () => {
  expect(() => redisStore("redis://localhost", { namespace: "a" })).toThrow(/ioredis/);
  expect(() => redisStore({ call() {} })).toThrow(/namespace/);
});

describe.runIf(KINDS.redisStore)("a redisStore ends the run", () => {
  test("on a format that it does not know", async () => {
    const { client } = await emptyRedis(2);
    await client.hset("eventmill:store:a", "format", 2);
    await expect(through(redisStore(client, { namespace: "a" }), 0, 3)).rejects.toThrow(/format 2/);
  });

  test("when its client has gone", async () => {
    const { client } = await emptyRedis(2);
    client.disconnect();
    await expect(through(redisStore(client, { namespace: "a" }), 0, 3)).rejects.toThrow(/Connection is closed/);
  });
});
