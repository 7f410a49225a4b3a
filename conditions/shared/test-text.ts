import { textOf } from "../../src/lib/values/text.ts";
import type { Column } from "../../src/row/names.ts";
import type { Test } from "../../src/step/operation.ts";

/** Tests the text of a column's value. A missing or null column makes it false. */
export function testText(input: Column, holds: (text: string) => boolean): Test {
  return (row) => {
    const value = row.get(input);
    return value !== undefined && value !== null && holds(textOf(value));
  };
}
