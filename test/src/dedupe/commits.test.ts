import { expect, test } from "vitest";
import { keyTrackerFor } from "../../../src/dedupe/key-tracker.ts";
import { KEY_WORDS } from "../../../src/dedupe/store.ts";

const keyOf = (n) => ({ keys: () => Uint32Array.of(n, n, n) });

/** A tracker whose store lists the keys that it is given, and calls `duringAdd` before it answers. */
function trackerWith(duringAdd = () => {}) {
  const stored = [];
  const tracker = keyTrackerFor({
    async add(words) {
      stored.push(...words.filter((_, at) => at % KEY_WORDS === 0));
      duringAdd(tracker);
    },
  });
  return { tracker, stored };
}

test("a key that one commit leaves as undelivered is stored by the next", async () => {
  const { tracker, stored } = trackerWith();
  for (const n of [1, 2, 3]) tracker.yielded(keyOf(n), 0, 1);
  await tracker.commit(1);
  expect(stored).toEqual([1, 2]);
  await tracker.commit(0);
  expect(stored).toEqual([1, 2, 3]);
});

test("a key that is yielded while the store is busy with a commit is stored by the next", async () => {
  const late = [2];
  const { tracker, stored } = trackerWith((it) => late.length > 0 && it.yielded(keyOf(late.pop()), 0, 1));
  tracker.yielded(keyOf(1), 0, 1);
  await tracker.commit(0);
  await tracker.commit(0);
  expect(stored).toEqual([1, 2]);
});

test("a release frees no key whose commit is still waiting for its turn", async () => {
  const settled = [];
  const lease = {
    claim: (keys) => ({ answers: new Uint8Array(keys.length / KEY_WORDS) }),
    settle: (keys, { delivered }) => void settled.push([keys[0], delivered]),
  };
  const tracker = keyTrackerFor({ keyLeases: { ms: 600_000, open: () => lease } }, undefined, { isOver: false });
  for (const n of [1, 2, 3]) await tracker.admit(keyOf(n).keys());
  const commits = [1, 2].map((n) => {
    tracker.yielded(keyOf(n), 0, 1);
    return tracker.commit(0);
  });
  await Promise.all([...commits, tracker.lease.release()]);
  expect(settled).toEqual([
    [1, true],
    [2, true],
    [3, false],
  ]);
});
