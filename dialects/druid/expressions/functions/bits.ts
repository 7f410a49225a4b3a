import { type Builtins, binary, unary } from "../builtin.ts";
import { asLong, describe } from "../coerce.ts";
import { type Datum, Double, isNumeric } from "../datum.ts";
import { fail } from "../errors.ts";
import { bitsOf, fromBits } from "../ieee.ts";
import { wrap } from "../long.ts";
import { ofNumber } from "./math.ts";

const ofBits = (compute: (bits: bigint) => Datum) =>
  unary((x) => {
    if (x instanceof Double && Math.abs(x.value) > 2 ** 63) fail(`${describe(x)} does not fit in a LONG`);
    return isNumeric(x) ? compute(BigInt(asLong(x) ?? 0)) : null;
  });

const bitwise = (compute: (x: bigint, y: bigint) => bigint) =>
  binary((a, b) => {
    const x = asLong(a);
    const y = asLong(b);
    if (x === null || y === null || (typeof a === "string" && typeof b === "string")) return null;
    return wrap(compute(BigInt(x), BigInt(y)));
  });

export const BIT_FUNCTIONS: Builtins = {
  bitwiseAnd: bitwise((x, y) => x & y),
  bitwiseOr: bitwise((x, y) => x | y),
  bitwiseXor: bitwise((x, y) => x ^ y),
  bitwiseShiftLeft: bitwise((x, y) => x << (y & 63n)),
  bitwiseShiftRight: bitwise((x, y) => x >> (y & 63n)),
  bitwiseComplement: ofBits((bits) => wrap(~bits)),
  bitwiseConvertLongBitsToDouble: ofBits((bits) => new Double(fromBits(bits))),
  bitwiseConvertDoubleToLongBits: ofNumber((x) => wrap(bitsOf(x))),
};
