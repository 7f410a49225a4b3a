import fc from "fast-check";
import { expect, test } from "vitest";
import { compileLike } from "../../../dialects/druid/expressions/like.ts";
import {
  addLongs,
  divideLongs,
  multiplyLongs,
  remainderOfLongs,
  subtractLongs,
} from "../../../dialects/druid/expressions/long.ts";
import { integer } from "../../../src/lib/values/numbers.ts";
import { check } from "../../support/property.ts";

const near = (middle: bigint) => fc.bigInt(middle - 5n, middle + 5n);
const long = fc.oneof(
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  fc.bigInt(-(2n ** 53n), 2n ** 53n),
  near(0n),
  near(2n ** 53n),
  near(94_906_266n),
);

test.each([
  ["+", addLongs, (a, b) => a + b],
  ["-", subtractLongs, (a, b) => a - b],
  ["*", multiplyLongs, (a, b) => a * b],
  ["/", divideLongs, (a, b) => a / b],
  ["%", remainderOfLongs, (a, b) => a % b],
])("%s on LONGs is 64-bit arithmetic", (symbol, fast, exact) => {
  check(
    fc.property(long, long, (a, b) => {
      fc.pre(b !== 0n || !"/%".includes(symbol));
      expect(fast(integer(a), integer(b))).toBe(integer(BigInt.asIntN(64, exact(a, b))));
    }),
  );
});

test("LIKE matches as the obvious regex does", () => {
  const textOf = (letters: string) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
  check(
    fc.property(textOf("ab%_"), textOf("ab"), (pattern, text) => {
      const regex = new RegExp(`^${pattern.replaceAll("_", ".").replaceAll("%", ".*")}$`);
      expect(compileLike(pattern, undefined)(text)).toBe(regex.test(text));
    }),
  );
});
