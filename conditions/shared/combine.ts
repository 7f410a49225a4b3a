import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import { kernelTestOf, withKernelTest } from "../../src/step/kernel/form.ts";
import * as kernel from "../../src/step/kernel/tests.ts";
import type { Test } from "../../src/step/operation.ts";
import { testRows } from "../../src/step/operation.ts";

export function negated(test: Test): Test {
  const opposite: Test =
    typeof test === "function"
      ? (row) => !test(row)
      : { batch: async (rows) => (await test.batch(rows)).map((holds) => !holds) };
  return withKernelTest(kernel.not(kernelTestOf(test)), opposite);
}

/** Asks each of `conditions` in turn, until one gives the `decisive` answer. */
export function firstDecisive(count: number, decisive: boolean, step: StepBuilder): Test {
  const tests = Array.from({ length: count }, (_, index) => step.condition(["conditions", index]));
  return withKernelTest(kernel.firstDecisive(tests.map(kernelTestOf), decisive), inTurn(tests, decisive, step));
}

function inTurn(tests: readonly Test[], decisive: boolean, step: StepBuilder): Test {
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
        const open = rows.filter((row) => !decided.has(row) && row.fate === undefined);
        const answers = open.length > 0 ? await testRows(test, open, step.handle) : [];
        for (const [index, row] of open.entries()) if (answers[index] === decisive) decided.add(row);
      }
      return rows.map((row) => decided.has(row) === decisive);
    },
  };
}
