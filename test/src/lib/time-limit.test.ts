import { expect, test, vi } from "vitest";
import { mapWithinLimit, TimeLimitError } from "../../../src/lib/time-limit.ts";

function spin(ms) {
  const end = performance.now() + ms;
  while (performance.now() < end);
  return ms;
}

test("an endless item is blamed, and no finished item is computed twice", () => {
  const finished = [];
  const results = mapWithinLimit([0, Infinity, 1, Infinity, 2], (ms) => finished.push(spin(ms)) && ms, 30);
  expect(results).toEqual([0, expect.any(TimeLimitError), 1, expect.any(TimeLimitError), 2]);
  expect(finished).toEqual([0, 1, 2]);
});

test("a batch that is slow only as a whole blames nothing", () => {
  const items = Array(30).fill(5);
  expect(mapWithinLimit(items, spin, 40)).toEqual(items);
});

test("time spent off the CPU is not the item's fault", () => {
  const clock = vi.spyOn(process, "cpuUsage").mockReturnValue({ user: 0, system: 0 });
  const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  expect(mapWithinLimit([80], sleep, 20)).toEqual(["timed-out"]);
  clock.mockRestore();
});

test("a thrown error takes its item's place", () => {
  expect(mapWithinLimit(["1", "{", "2"], JSON.parse, Infinity)).toEqual([1, expect.any(SyntaxError), 2]);
});
