// The room and time that a key takes as a dedupe table grows. Usage: node bench/key-stores.mjs MILLIONS [REDIS_URL]
// Keys are random, and go in as ingest would claim those of files with 50,000 events. Run `npm run build` first.
import { randomFillSync } from "node:crypto";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileStore, redisStore } from "../dist/jobs.js";

const BATCH = 50_000;
const [millions, redisUrl] = [Number(process.argv[2] ?? 10), process.argv[3]];

function onDisk() {
  const dir = mkdtempSync(join(tmpdir(), "eventmill-keys-"));
  const store = fileStore(dir);
  return {
    // A claim is a look-up and an insert.
    claim: (keys) => store.has(keys).then(() => store.add(keys)),
    bytes: () => statSync(join(dir, "keys.mdb")).size,
    cpuSeconds: () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6,
    close: () => store.close().then(() => rmSync(dir, { recursive: true })),
  };
}

async function inRedis() {
  const client = new (await import("ioredis")).Redis(redisUrl);
  const namespace = `bench-${process.pid}`;
  const info = async (field) => Number(new RegExp(`^${field}:(\\S+)`, "m").exec(await client.info())[1]);
  const empty = await info("used_memory");
  return {
    // In Redis, an insert makes the look-up too.
    claim: redisStore(client, { namespace }).add,
    bytes: async () => (await info("used_memory")) - empty,
    cpuSeconds: async () => (await info("used_cpu_user")) + (await info("used_cpu_sys")),
    close: () => client.unlink(`eventmill:store:${namespace}`).then(() => client.quit()),
  };
}

const table = redisUrl ? await inRedis() : onDisk();
try {
  for (let million = 1; million <= millions; million++) {
    const before = await table.cpuSeconds();
    for (let keys = 0; keys < 1e6; keys += BATCH) await table.claim(randomFillSync(new Uint32Array(3 * BATCH)));
    const [seconds, bytes] = [(await table.cpuSeconds()) - before, (await table.bytes()) / million / 1e6];
    console.log(
      `${million} million: ${bytes.toFixed(1)} bytes a key; the last million took ${seconds.toFixed(1)} s of CPU`,
    );
  }
} finally {
  await table.close();
}
