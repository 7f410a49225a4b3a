import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";

export function warnOfCollision(step: StepBuilder, row: Row, name: string): void {
  step.warn(
    row,
    "name_collision",
    () =>
      `two columns come to be named ${JSON.stringify(name)}; the later wins. Rename one of them first to keep both.`,
  );
}
