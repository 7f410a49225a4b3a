// SHA-1 of short text: a call to node:crypto costs several times the hash itself.

const WORDS = memory.data(384, 16) as i32;

/** The first 52 bits of the digest. Pads in place, so it overwrites up to 72 bytes after the text. */
export function sha1Prefix(at: i32, length: i32): f64 {
  const end = at + ((length + 72) & ~63);
  store<u8>(at + length, 0x80);
  for (let pad = at + length + 1; pad < end; pad += 8) store<u64>(pad, 0, 0, 1);
  store<u32>(end - 4, bswap<u32>(length << 3));
  let h0: u32 = 0x67452301;
  let h1: u32 = 0xefcdab89;
  let h2: u32 = 0x98badcfe;
  let h3: u32 = 0x10325476;
  let h4: u32 = 0xc3d2e1f0;
  for (; at < end; at += 64) {
    schedule(at);
    let a = h0;
    let b = h1;
    let c = h2;
    let d = h3;
    let e = h4;
    // A loop for each stage spares a choice in every round, and five rounds a turn spare moving the words along.
    let word = WORDS;
    for (; word < WORDS + 4 * 20; word += 20) {
      e = e + load<u32>(word, 0) + 0x5a827999 + choose(b, c, d) + rotl<u32>(a, 5);
      b = rotl<u32>(b, 30);
      d = d + load<u32>(word, 4) + 0x5a827999 + choose(a, b, c) + rotl<u32>(e, 5);
      a = rotl<u32>(a, 30);
      c = c + load<u32>(word, 8) + 0x5a827999 + choose(e, a, b) + rotl<u32>(d, 5);
      e = rotl<u32>(e, 30);
      b = b + load<u32>(word, 12) + 0x5a827999 + choose(d, e, a) + rotl<u32>(c, 5);
      d = rotl<u32>(d, 30);
      a = a + load<u32>(word, 16) + 0x5a827999 + choose(c, d, e) + rotl<u32>(b, 5);
      c = rotl<u32>(c, 30);
    }
    for (; word < WORDS + 4 * 40; word += 20) {
      e = e + load<u32>(word, 0) + 0x6ed9eba1 + parity(b, c, d) + rotl<u32>(a, 5);
      b = rotl<u32>(b, 30);
      d = d + load<u32>(word, 4) + 0x6ed9eba1 + parity(a, b, c) + rotl<u32>(e, 5);
      a = rotl<u32>(a, 30);
      c = c + load<u32>(word, 8) + 0x6ed9eba1 + parity(e, a, b) + rotl<u32>(d, 5);
      e = rotl<u32>(e, 30);
      b = b + load<u32>(word, 12) + 0x6ed9eba1 + parity(d, e, a) + rotl<u32>(c, 5);
      d = rotl<u32>(d, 30);
      a = a + load<u32>(word, 16) + 0x6ed9eba1 + parity(c, d, e) + rotl<u32>(b, 5);
      c = rotl<u32>(c, 30);
    }
    for (; word < WORDS + 4 * 60; word += 20) {
      e = e + load<u32>(word, 0) + 0x8f1bbcdc + majority(b, c, d) + rotl<u32>(a, 5);
      b = rotl<u32>(b, 30);
      d = d + load<u32>(word, 4) + 0x8f1bbcdc + majority(a, b, c) + rotl<u32>(e, 5);
      a = rotl<u32>(a, 30);
      c = c + load<u32>(word, 8) + 0x8f1bbcdc + majority(e, a, b) + rotl<u32>(d, 5);
      e = rotl<u32>(e, 30);
      b = b + load<u32>(word, 12) + 0x8f1bbcdc + majority(d, e, a) + rotl<u32>(c, 5);
      d = rotl<u32>(d, 30);
      a = a + load<u32>(word, 16) + 0x8f1bbcdc + majority(c, d, e) + rotl<u32>(b, 5);
      c = rotl<u32>(c, 30);
    }
    for (; word < WORDS + 4 * 80; word += 20) {
      e = e + load<u32>(word, 0) + 0xca62c1d6 + parity(b, c, d) + rotl<u32>(a, 5);
      b = rotl<u32>(b, 30);
      d = d + load<u32>(word, 4) + 0xca62c1d6 + parity(a, b, c) + rotl<u32>(e, 5);
      a = rotl<u32>(a, 30);
      c = c + load<u32>(word, 8) + 0xca62c1d6 + parity(e, a, b) + rotl<u32>(d, 5);
      e = rotl<u32>(e, 30);
      b = b + load<u32>(word, 12) + 0xca62c1d6 + parity(d, e, a) + rotl<u32>(c, 5);
      d = rotl<u32>(d, 30);
      a = a + load<u32>(word, 16) + 0xca62c1d6 + parity(c, d, e) + rotl<u32>(b, 5);
      c = rotl<u32>(c, 30);
    }
    h0 += a;
    h1 += b;
    h2 += c;
    h3 += d;
    h4 += e;
  }
  return (h0 as f64) * 1048576 + ((h1 >> 12) as f64);
}

/** Writes the 80 words of a block's message schedule. */
function schedule(block: i32): void {
  if (ASC_FEATURE_SIMD) {
    const swap = i8x16(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
    const zero = i32x4.splat(0);
    let w0 = i8x16.swizzle(v128.load(block), swap);
    let w1 = i8x16.swizzle(v128.load(block, 16), swap);
    let w2 = i8x16.swizzle(v128.load(block, 32), swap);
    let w3 = i8x16.swizzle(v128.load(block, 48), swap);
    for (let word = WORDS; word < WORDS + 4 * 80; word += 16) {
      v128.store(word, w0);
      const mixed = v128.xor(
        v128.xor(w0, i32x4.shuffle(w0, w1, 2, 3, 4, 5)),
        v128.xor(w2, i32x4.shuffle(w3, zero, 1, 2, 3, 4)),
      );
      w0 = w1;
      w1 = w2;
      w2 = w3;
      // The last of the four words needs the first.
      w3 = v128.xor(rotateLanes(mixed, 1), rotateLanes(i32x4.shuffle(zero, mixed, 1, 2, 3, 4), 2));
    }
  } else {
    for (let byte = 0; byte < 64; byte += 4) store<u32>(WORDS + byte, bswap<u32>(load<u32>(block + byte)));
    for (let word = WORDS; word < WORDS + 4 * 64; word += 4) {
      const mixed = load<u32>(word) ^ load<u32>(word, 8) ^ load<u32>(word, 32) ^ load<u32>(word, 52);
      store<u32>(word, rotl<u32>(mixed, 1), 64);
    }
  }
}

function rotateLanes(words: v128, bits: i32): v128 {
  return v128.or(i32x4.shl(words, bits), i32x4.shr_u(words, 32 - bits));
}

function choose(x: u32, y: u32, z: u32): u32 {
  return z ^ (x & (y ^ z));
}

function parity(x: u32, y: u32, z: u32): u32 {
  return x ^ y ^ z;
}

function majority(x: u32, y: u32, z: u32): u32 {
  return (x & y) | (z & (x | y));
}
