import { expect, test } from "vitest";
import { SharedLedger } from "../../../src/dedupe/key-tracker.ts";
import { KEY_WORDS } from "../../../src/dedupe/store.ts";

const keyOf = (n) => ({ high: n, low: n, extra: n });

/** A ledger whose store lists the keys that it is given, and calls `duringAdd` before it answers. */
function ledgerWith(duringAdd = () => {}) {
  const stored = [];
  const ledger = new SharedLedger({
    async add(words) {
      stored.push(...words.filter((_, at) => at % KEY_WORDS === 0));
      duringAdd(ledger);
    },
  });
  return { ledger, stored };
}

test("a key that one commit leaves as undelivered is stored by the next", async () => {
  const { ledger, stored } = ledgerWith();
  for (const n of [1, 2, 3]) ledger.yielded(keyOf(n));
  await ledger.commit(1);
  expect(stored).toEqual([1, 2]);
  await ledger.commit(0);
  expect(stored).toEqual([1, 2, 3]);
});

test("a key that is yielded while the store is busy with a commit is stored by the next", async () => {
  const late = [2];
  const { ledger, stored } = ledgerWith((it) => late.length > 0 && it.yielded(keyOf(late.pop())));
  ledger.yielded(keyOf(1));
  await ledger.commit(0);
  await ledger.commit(0);
  expect(stored).toEqual([1, 2]);
});
