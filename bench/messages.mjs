// A queue consumer: batches of 500 one-event messages, each with a context of its own, against hand-written loops.
import { deepStrictEqual } from "node:assert";
import { pathToFileURL } from "node:url";
import murmur from "murmurhash3js-revisited";
import { median } from "./process.mjs";

const BATCH = 500;
const BATCHES = 100;

const CONFIG = [
  ["json_load", { unique_columns: ["id"] }],
  ["filter", { condition: ["not_", { condition: ["equals", { column: "type", value: "ping" }] }] }],
  ["rename", { column: "ts", new_name: "time" }],
  ["time_convert", { column: "time", read_formats: ["epoch_millis"], write_format: "iso8601" }],
  ["lowercase_value", { column: "email" }],
  ["omit", { columns: ["debug"] }],
  ["add_context", { key: "partition", column: "partition" }],
  ["add_context", { key: "tenant", column: "tenant" }],
];

/** Values are buffers, as queue clients give them. One in twenty repeats an earlier one, and one in fifty is a ping. */
function makeBatches() {
  const message = (index) => {
    const n = index % 20 === 19 ? index - 7 : index;
    const event = {
      id: `${Math.imul(n, 0x9e3779b1) >>> 0}-${n}`,
      type: n % 50 === 0 ? "ping" : ["page", "track", "identify"][n % 3],
      ts: 1_709_280_000_000 + 137 * n,
      email: `User${n % 9973}@Example.com`,
      url: `https://example.com/products/${n % 811}?ref=mail`,
      os: n % 2 ? "ios" : "android",
      amount: (n % 10_000) / 100,
      debug: `trace-${n}`,
    };
    return { value: Buffer.from(JSON.stringify(event)), context: { tenant: `t${n % 7}`, partition: index % 12 } };
  };
  return Array.from({ length: BATCHES }, (_, batch) =>
    Array.from({ length: BATCH }, (_, at) => message(batch * BATCH + at)),
  );
}

function tokenOf(id) {
  const hex = murmur.x64.hash128(Buffer.from(id));
  return `${BigInt(`0x${hex.slice(24)}${hex.slice(0, 8)}`) >> 1n}`;
}

/** What a consumer would write, with `runMessages`' results and its rule that ids count only at `commit()`. */
function handWritten(makesTokens) {
  const seen = new Set();
  return (messages) => {
    const pending = new Set();
    const results = messages.map(({ value, context }) => {
      const result = { events: [], rejects: [], duplicates: 0, filtered: 0, error: undefined };
      try {
        const { id, type, ts, email, url, os, amount } = JSON.parse(value.toString());
        if (type === "ping") result.filtered++;
        else if (seen.has(id) || pending.has(id)) result.duplicates++;
        else {
          pending.add(id);
          const time = `${new Date(ts).toISOString().slice(0, -1)}000Z`;
          const { partition, tenant } = context;
          const event = { id, type, time, email: email.toLowerCase(), url, os, amount, partition, tenant };
          if (makesTokens) event.__ia__unique__token__ = tokenOf(id);
          result.events = [event];
        }
      } catch (error) {
        result.rejects.push({ message: error.message, raw: value });
      }
      return result;
    });
    return {
      results,
      commit() {
        for (const id of pending) seen.add(id);
      },
    };
  };
}

/** CPU seconds for all the batches, and the last one's results. */
async function consume(runMessages, batches) {
  const start = process.cpuUsage();
  let batch;
  for (const messages of batches) {
    batch = await runMessages(messages);
    await batch.commit();
  }
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6, results: batch.results };
}

export async function benchMessages({ builds, rounds }) {
  const { compile, memoryStore } = await import(pathToFileURL(`${builds[0].dist}/index.js`));
  const pipeline = compile(CONFIG);
  const batches = makeBatches();
  const times = [];
  // The first round warms up.
  for (let round = 0; round <= 3 * rounds; round++) {
    const dedupe = memoryStore();
    const ours = await consume((messages) => pipeline.runMessages(messages, { dedupe }), batches);
    const same = await consume(handWritten(true), batches);
    const bare = await consume(handWritten(false), batches);
    deepStrictEqual(ours.results, same.results);
    if (round > 0) times.push({ ours: ours.seconds, same: same.seconds, bare: bare.seconds });
  }
  const ratio = (peer) => median(times.map((time) => time[peer] / time.ours)).toFixed(2);
  const rate = Math.round((BATCH * BATCHES) / median(times.map(({ ours }) => ours)));
  return [
    { measure: `runMessages, in batches of ${BATCH} one-event messages`, value: rate, unit: "a CPU second" },
    { measure: "its speed over a JSON.parse loop that gives the same results", value: ratio("same"), unit: "times" },
    { measure: "its speed over that loop without tokens", value: ratio("bare"), unit: "times" },
  ];
}
