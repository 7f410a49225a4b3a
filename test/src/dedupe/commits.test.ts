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
