import type { Row } from "../../src/row/row.ts";
import type { StepHandle } from "../../src/step/handle.ts";

export function warnOfCollision(handle: StepHandle, row: Row, name: string): void {
  handle.warn(
    row,
    "name_collision",
    () =>
      `two columns come to be named ${JSON.stringify(name)}; the later wins. Rename one of them first to keep both.`,
  );
}
