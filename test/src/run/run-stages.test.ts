import { expect, test } from "vitest";
import { RunStages } from "../../../src/run/coordinator/run-stages.ts";
import { RowBatch } from "../../../src/run/transform/event-batch.ts";

/** Holds every item until the run ends, as a sort would. */
function reversing() {
  const held = [];
  return { push: (items) => held.push(...items), end: (emit) => emit(held.reverse()) };
}

/** Takes so many items of the whole run. */
function limiting(most) {
  return {
    wanted: most,
    get isDone() {
      return this.wanted === 0;
    },
    push(items, emit) {
      const taken = items.slice(0, this.wanted);
      this.wanted -= taken.length;
      emit(taken);
    },
  };
}

function readSource(stages, items) {
  stages.startSource();
  for (const piece of stages.cut(new RowBatch(items))) stages.push(piece);
  stages.endSource();
  return stages.take().flatMap(({ rows }) => rows);
}

test("a stage can hold the events of every source, and the stages after it get them at the end", () => {
  const stages = new RunStages([reversing(), limiting(3)]);
  expect([readSource(stages, [1, 2]), readSource(stages, [3, 4])]).toEqual([[], []]);
  stages.end();
  expect(stages.take().map(({ rows }) => rows)).toEqual([[4, 3, 2]]);
});

test("a stage that wants no more stays done across sources, and is never offered more than it wants", () => {
  const stages = new RunStages([limiting(3)]);
  expect([readSource(stages, [1, 2]), stages.isDone]).toEqual([[1, 2], false]);
  expect(
    stages
      .cut(new RowBatch([3, 4, 5]))
      [Symbol.iterator]()
      .next().value.rows,
  ).toEqual([3]);
  expect([readSource(stages, [3, 4, 5]), stages.isDone]).toEqual([[3], true]);
});

test("what a stage releases at once is cut into batches", () => {
  const stages = new RunStages([reversing()]);
  readSource(stages, [...Array(10_000).keys()]);
  stages.end();
  expect(stages.take().map(({ length }) => length)).toEqual([4096, 4096, 1808]);
});
