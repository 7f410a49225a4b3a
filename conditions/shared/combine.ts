import type { Row } from "../../src/row/row.ts";
import { isLive, testRows } from "../../src/run/transform/sequence.ts";
import type { StepBuilder, Test } from "../../src/step/builder.ts";

/** Asks each of `conditions` in turn, until one gives the `decisive` answer. */
export function firstDecisive(count: number, decisive: boolean, step: StepBuilder): Test {
  const tests = Array.from({ length: count }, (_, index) => step.condition(["conditions", index]));
  if (tests.every((test) => typeof test === "function")) {
    return (row) => {
      for (const test of tests) if (test(row) === decisive) return decisive;
      return !decisive;
    };
  }
  return {
    async batch(rows) {
      const decided = new Set<Row>();
      for (const test of tests) {
        const open = rows.filter((row) => !decided.has(row) && isLive(row));
        const answers = open.length > 0 ? await testRows(test, open, step) : [];
        for (const [index, row] of open.entries()) if (answers[index] === decisive) decided.add(row);
      }
      return rows.map((row) => decided.has(row) === decisive);
    },
  };
}
