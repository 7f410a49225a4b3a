// The parts of Java's Math class that JavaScript lacks.

const view = new DataView(new ArrayBuffer(8));

export function bitsOf(value: number): bigint {
  if (Number.isNaN(value)) return 0x7ff8000000000000n;
  view.setFloat64(0, value);
  return view.getBigInt64(0);
}

export function fromBits(bits: bigint): number {
  view.setBigInt64(0, bits);
  return view.getFloat64(0);
}

export const exponentOf = (value: number): number => Number((bitsOf(value) >> 52n) & 0x7ffn) - 1023;

export const copySign = (size: number, sign: number): number => (bitsOf(sign) < 0n ? -Math.abs(size) : Math.abs(size));

export function nextAfter(from: number, toward: number): number {
  if (Number.isNaN(from) || Number.isNaN(toward)) return Number.NaN;
  if (from === toward) return toward;
  if (from === 0) return copySign(Number.MIN_VALUE, toward);
  return fromBits(bitsOf(from) + (toward > from === from > 0 ? 1n : -1n));
}

export function ulp(value: number): number {
  return Number.isFinite(value) ? powerOfTwo(Math.max(exponentOf(value), -1022) - 52) : Math.abs(value);
}

/** Rounds half to even. */
export function rint(value: number): number {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

export function scalb(value: number, power: number): number {
  // In steps, because 2 ** power alone can overflow where the product does not.
  const whole = Math.max(-2200, Math.min(2200, Math.trunc(power) || 0));
  let result = value * powerOfTwo(whole % 512);
  for (let left = Math.trunc(Math.abs(whole) / 512); left > 0; left--) result *= powerOfTwo(Math.sign(whole) * 512);
  return result;
}

/** Exact, which `2 ** power` is not in every version of V8. */
function powerOfTwo(power: number): number {
  return fromBits(power < -1022 ? 1n << BigInt(power + 1074) : BigInt(power + 1023) << 52n);
}

/** `x - n * y`, for the integer n that is nearest to `x / y`; the even one at a tie. */
export function ieeeRemainder(x: number, y: number): number {
  const divisor = Math.abs(y);
  let rest = Math.abs(x) % (2 * divisor);
  if (rest * 2 > divisor) {
    rest -= divisor;
    if (rest * 2 >= divisor) rest -= divisor;
  }
  return bitsOf(x) < 0n ? -rest : rest;
}
