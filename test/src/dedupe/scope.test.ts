import { createCipheriv, createHash } from "node:crypto";
import { expect, test } from "vitest";
import { compile, memoryStore, runPipeline, TOKEN } from "../../../api/index.ts";
import { scopedKeys } from "../../../src/dedupe/scope.ts";
import { ndjson, numbered, outcome } from "../../support/run.ts";

const LOAD = [["json_load"]];
const THREE = ndjson(numbered(3));

/** A user's store, with nothing but what the engine needs. */
function ownStore() {
  const stored = new Set();
  const names = (keys) => Array.from({ length: keys.length / 3 }, (_, at) => `${keys.subarray(3 * at, 3 * at + 3)}`);
  return {
    stored,
    has: (keys) => Uint8Array.from(names(keys), (name) => Number(stored.has(name))),
    add: (keys) => names(keys).forEach(stored.add, stored),
    close: async () => {},
  };
}

test.each([
  ["a memory store", memoryStore],
  ["one with a lease", () => memoryStore({ lease: "1m" })],
  ["a user's store", ownStore],
])("in %s, only runs of one scope hide each other's events", async (_, makeStore) => {
  const dedupe = makeStore();
  const plain = await runPipeline(LOAD, THREE).toArray();
  for (const expected of [plain, []]) {
    for (const dedupeScope of ["a", "b", "A", "é😀", undefined])
      expect(await runPipeline(LOAD, THREE + THREE, { dedupe, dedupeScope }).toArray()).toEqual(expected);
  }
  expect(plain[0]).toHaveProperty(TOKEN);
});

test("compile gives the default, and a run may have its own", async () => {
  const pipeline = compile(LOAD, { dedupe: memoryStore(), dedupeScope: "a" });
  const counts = [];
  for (const dedupeScope of [undefined, "a", "b"])
    counts.push((await pipeline.run(THREE, { dedupeScope }).toArray()).length);
  expect(counts).toEqual([3, 0, 3]);
});

test("the keys that a store gets never change", async () => {
  const dedupe = ownStore();
  for (const dedupeScope of [undefined, "acme"]) await runPipeline(LOAD, '{"id":1}', { dedupe, dedupeScope }).toArray();
  expect([...dedupe.stored]).toMatchInlineSnapshot(`
    [
      "117117478,654324893,1627978197",
      "1084165904,1371858805,144180644",
    ]
  `);
});

test("they follow the documented formula, however many scopes have been used", () => {
  for (let n = 0; n < 5000; n++) {
    const scope = `tenant é ${n % 4500}`;
    const [high, low, extra] = [n, 2 ** 32 - 1 - n, 2 ** 31 + n];
    const data = Buffer.alloc(16);
    data.writeBigUInt64BE((BigInt(high) << 32n) | BigInt(low));
    const block = createCipheriv("aes-256-ecb", createHash("sha256").update(scope).digest(), null).update(data);
    const expected = [block.readUInt32BE(0) % 2 ** 31, block.readUInt32BE(4), (block.readUInt32BE(8) ^ extra) >>> 0];
    expect([...scopedKeys(scope, Uint32Array.of(1, 2, 3, high, low, extra))].slice(3)).toEqual(expected);
  }
});

test("a token that two events share is warned of across runs, within its scope", async () => {
  const dedupe = memoryStore();
  const config = [["json_load", { unique_columns: ["a", "b"] }]];
  const codes = async (text, dedupeScope) =>
    (await outcome(config, text, { dedupe, dedupeScope })).warnings.map(({ code }) => code);
  expect(await codes('{"a":"u1","b":"23"}', "x")).toEqual([]);
  expect(await codes('{"a":"u12","b":"3"}', "y")).toEqual([]);
  expect(await codes('{"a":"u12","b":"3"}', "x")).toEqual(["shared_token"]);
});

test("the warning of a shared token names the token, when a message has a scope of its own", async () => {
  const warnings = [];
  const pipeline = compile([["json_load", { unique_columns: ["a", "b"] }]], { onWarning: (one) => warnings.push(one) });
  const values = ['{"a":"u1","b":"23"}', '{"a":"u12","b":"3"}'];
  const { results } = await pipeline.runMessages(values.map((value) => ({ value, dedupeScope: "x" })));
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining(`the token ${results[1].events[0][TOKEN]};`),
  ]);
});

test.each([[""], [7], [null], [["a"]], ["a\ud800"]])("the scope %j is refused", (dedupeScope) => {
  expect(() => runPipeline(LOAD, THREE, { dedupeScope })).toThrow(/dedupeScope must be/);
});
