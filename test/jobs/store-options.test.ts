import { expect, onTestFinished, test, vi } from "vitest";
import { memoryStore } from "../../api/index.ts";
import { fileStore, redisStore } from "../../jobs/index.ts";

function warningsOf(make) {
  const spy = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  make();
  return spy.mock.calls.map(([message, { code }]) => `${code}: ${message}`);
}

test.each([
  [() => memoryStore({ maxkeys: 5 }), /^unknown_option: memoryStore has no option "maxkeys".*"maxKeys"/],
  [() => memoryStore({ maxKeys: 5, namespace: "a" }), /memoryStore has no option "namespace"/],
  [() => memoryStore(5), /as an object, such as { maxKeys/],
  [() => fileStore("seen", 60_000), /as an object, such as { ttl/],
  [() => fileStore("seen", { dir: "other" }), /fileStore has no option "dir"/],
])("an option that a store ignores is warned of: %s", (make, message) => {
  expect(warningsOf(make)).toEqual([expect.stringMatching(message)]);
});

test("known options are not", () => {
  expect(warningsOf(() => [memoryStore(), memoryStore({ maxKeys: 5 }), fileStore("seen", { ttl: 5 })])).toEqual([]);
});

test("the stores that outlive a process refuse an unknown option", () => {
  expect(() => fileStore("seen", { TTL: "7d" })).toThrow(/no option "TTL".*"ttl"/);
  expect(() => redisStore({ call() {} }, { namespace: "a", TTL: "7d" })).toThrow(/no option "TTL".*"ttl"/);
});
