// From what the first release stored, today's build goes on exactly as that release did.
import { readFileSync } from "node:fs";
import { brotliDecompressSync } from "node:zlib";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import * as library from "../../api/index.ts";
import * as jobs from "../../jobs/index.ts";
import { ownRedis } from "../jobs/own-redis.ts";
import { writeFiles } from "../jobs/snapshots.ts";
import { workspace } from "../jobs/support.ts";
import { has } from "../support/needs.ts";
import { deserialize } from "./programs.ts";
import { CENTURY, JOBS, KINDS, ROUND_SIZES, runJob, runKinds } from "./stored-state.ts";

const packed = readFileSync(new URL("../fixtures/release-state/first-release.json.br", import.meta.url));
const release = deserialize(`${brotliDecompressSync(packed)}`);

test.each(Object.keys(KINDS))("the release's stores hid the first round of %s, and no more", (kind) => {
  const fresh = (ROUND_SIZES[1] - ROUND_SIZES[0]) * (kind.startsWith("explode") ? 3 : 1);
  expect(release.fileStore.next[kind]).toHaveLength(fresh);
  expect(release.redisStore.next[kind]).toHaveLength(fresh);
});

test("a fileStore with a ttl knows every kind of key", async () => {
  const { root } = workspace();
  writeFiles(root, release.fileStore.stored);
  expect(await runKinds(library, jobs.fileStore(root, { ttl: CENTURY }), 1)).toEqual(release.fileStore.next);
});

test.runIf(has("redis")).each([{}, { lease: "1m" }])("so does a redisStore, with %j", async (options) => {
  const client = new Redis((await ownRedis()).url);
  onTestFinished(() => client.disconnect());
  await client.call("HSET", "eventmill:store:a", ...release.redisStore.stored);
  const store = jobs.redisStore(client, { namespace: "a", ttl: CENTURY, ...options });
  expect(await runKinds(library, store, 1)).toEqual(release.redisStore.next);
});

test.each(Object.keys(JOBS))("a finished job with %s gives the same files", async (name) => {
  const { root } = workspace();
  const { stored, next } = release.jobs[name];
  writeFiles(root, stored);
  expect(next).toMatchObject({ done: 1, skipped: 1, failed: [] });
  expect(await runJob(jobs, name, root, 1)).toEqual(next);
});
