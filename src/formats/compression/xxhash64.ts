const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;
const STRIPE = 32;

const wrap = (value: bigint) => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint) => wrap(value << bits) | (wrap(value) >> (64n - bits));
const round = (lane: bigint, word: bigint) => wrap(rotate(lane + word * P2, 31n) * P1);

/** XXH64 with seed 0, fed in pieces: zstd's checksum, which fzstd does not verify. */
export class Xxhash64 {
  private readonly lanes = BigUint64Array.of(P1 + P2, P2, 0n, -P1);
  private rest: Buffer = Buffer.alloc(0);
  private length = 0;

  update(chunk: Buffer): void {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    const whole = bytes.length - (bytes.length % STRIPE);
    mixStripes(this.lanes, new DataView(bytes.buffer, bytes.byteOffset, whole));
    this.rest = bytes.subarray(whole);
    this.length += chunk.length;
  }

  /** The low 32 bits, which are all that zstd stores. */
  digest(): number {
    const { lanes, rest } = this;
    let hash = P5;
    if (this.length >= STRIPE) {
      hash = rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n);
      for (const lane of lanes) hash = (hash ^ round(0n, lane)) * P1 + P4;
    }
    hash += BigInt(this.length);
    let at = 0;
    for (; at + 8 <= rest.length; at += 8) hash = rotate(hash ^ round(0n, rest.readBigUInt64LE(at)), 27n) * P1 + P4;
    for (; at + 4 <= rest.length; at += 4) hash = rotate(hash ^ (BigInt(rest.readUInt32LE(at)) * P1), 23n) * P2 + P3;
    for (; at < rest.length; at++) hash = rotate(hash ^ (BigInt(rest[at]) * P5), 11n) * P1;
    hash = wrap(hash);
    hash = wrap((hash ^ (hash >> 33n)) * P2);
    hash = wrap((hash ^ (hash >> 29n)) * P3);
    return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
  }
}

/** `round` on 32-bit halves, since BigInt arithmetic allocates. */
function mixStripes(lanes: BigUint64Array, stripes: DataView): void {
  const end = stripes.byteLength;
  for (let lane = 0; lane < 4; lane++) {
    let low = Number(BigInt.asIntN(32, lanes[lane])) | 0;
    let high = Number(lanes[lane] >> 32n) | 0;
    for (let at = lane * 8; at < end; at += STRIPE) {
      const word = stripes.getInt32(at, true);
      const sumLow = (low + Math.imul(word, 0x27d4eb4f)) | 0;
      const carry = sumLow >>> 0 < low >>> 0 ? 1 : 0;
      const sumHigh = (high + carry + highHalf(stripes.getInt32(at + 4, true), word, 0xc2b2ae3d | 0, 0x27d4eb4f)) | 0;
      const turnedLow = (sumLow << 31) | (sumHigh >>> 1);
      low = Math.imul(turnedLow, 0x85ebca87);
      high = highHalf((sumHigh << 31) | (sumLow >>> 1), turnedLow, 0x9e3779b1 | 0, 0x85ebca87 | 0);
    }
    lanes[lane] = (BigInt(high) << 32n) | BigInt(low >>> 0);
  }
}

/** Bits 32 to 63 of the product of two 64-bit numbers. */
function highHalf(aHigh: number, aLow: number, bHigh: number, bLow: number): number {
  const middle = (Math.imul(aLow >>> 16, bLow & 0xffff) + (Math.imul(aLow & 0xffff, bLow & 0xffff) >>> 16)) | 0;
  const other = (Math.imul(aLow & 0xffff, bLow >>> 16) + (middle & 0xffff)) | 0;
  const carried = Math.imul(aLow >>> 16, bLow >>> 16) + (middle >>> 16) + (other >>> 16);
  return (carried + Math.imul(aHigh, bLow) + Math.imul(aLow, bHigh)) | 0;
}
