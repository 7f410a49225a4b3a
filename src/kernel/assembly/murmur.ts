import { INPUT, SCANNED } from "../layout";

// Built from halves, since JavaScript tools read this file too and would round the literals.
const C1: u64 = ((0x87c37b91 as u64) << 32) | (0x114253d5 as u64);
const C2: u64 = ((0x4cf5ad43 as u64) << 32) | (0x2745937f as u64);
const F1: u64 = ((0xff51afd7 as u64) << 32) | (0xed558ccd as u64);
const F2: u64 = ((0xc4ceb9fe as u64) << 32) | (0x1a85ec53 as u64);

/** MurmurHash3_x64_128 with seed 0. Writes the token's high and low halves and 32 further bits to `out`. */
export function hashBytes(at: i32, length: i32, out: i32): void {
  let h1: u64 = 0;
  let h2: u64 = 0;
  for (const blocksEnd = at + (length & ~15); at < blocksEnd; at += 16) {
    h1 = (rotl<u64>(h1 ^ (rotl<u64>(load<u64>(at, 0, 1) * C1, 31) * C2), 27) + h2) * 5 + 0x52dce729;
    h2 = (rotl<u64>(h2 ^ (rotl<u64>(load<u64>(at, 8, 1) * C2, 33) * C1), 31) + h1) * 5 + 0x38495ab5;
  }
  const rest = length & 15;
  if (rest > 8) h2 ^= rotl<u64>(firstBytes(at + 8, rest - 8) * C2, 33) * C1;
  if (rest > 0) h1 ^= rotl<u64>(firstBytes(at, min(rest, 8)) * C1, 31) * C2;
  h1 ^= length as u64;
  h2 ^= length as u64;
  h1 += h2;
  h2 += h1;
  h1 = finalMix(h1);
  h2 = finalMix(h2);
  h1 += h2;
  h2 += h1;
  const token = (h1 >> 33) | (h2 << 31);
  store<i32>(out, ((token >> 32) as i32) & 0x7fffffff);
  store<i32>(out, token as i32, 4);
  store<i32>(out, h1 as i32, 8);
}

/** Fills in the key of each record's SCANNED entry. */
export function hashRecords(spans: i32, count: i32, scanned: i32): void {
  for (; count > 0; count--, spans += 12, scanned += SCANNED * 4) {
    const start = load<i32>(spans);
    hashBytes(INPUT + start, load<i32>(spans, 4) - start, scanned + 12);
  }
}

function firstBytes(at: i32, count: i32): u64 {
  return load<u64>(at, 0, 1) & (u64.MAX_VALUE >> ((64 - 8 * count) as u64));
}

function finalMix(hash: u64): u64 {
  hash = (hash ^ (hash >> 33)) * F1;
  hash = (hash ^ (hash >> 33)) * F2;
  return hash ^ (hash >> 33);
}
