/** Texts compare by UTF-16 unit, as in Java. */
export function order<T extends string | number | bigint>(a: T, b: T): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

/** Whether each operator holds of two values, given their order: below, at or above zero. */
export const ORDER_TESTS = {
  "<": (sign: number) => sign < 0,
  "<=": (sign: number) => sign <= 0,
  ">": (sign: number) => sign > 0,
  ">=": (sign: number) => sign >= 0,
};
