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
    for (let byte = 0; byte < 64; byte += 4) store<u32>(WORDS + byte, bswap<u32>(load<u32>(at + byte)));
    let a = h0;
    let b = h1;
    let c = h2;
    let d = h3;
    let e = h4;
    // A loop for each stage, which spares a choice in every round.
    let word = WORDS;
    for (; word < WORDS + 4 * 20; word += 4) {
      const sum = rotl<u32>(a, 5) + (d ^ (b & (c ^ d))) + e + 0x5a827999 + inline.always(scheduled(word));
      e = d;
      d = c;
      c = rotl<u32>(b, 30);
      b = a;
      a = sum;
    }
    for (; word < WORDS + 4 * 40; word += 4) {
      const sum = rotl<u32>(a, 5) + (b ^ c ^ d) + e + 0x6ed9eba1 + inline.always(scheduled(word));
      e = d;
      d = c;
      c = rotl<u32>(b, 30);
      b = a;
      a = sum;
    }
    for (; word < WORDS + 4 * 60; word += 4) {
      const sum = rotl<u32>(a, 5) + ((b & c) | (d & (b | c))) + e + 0x8f1bbcdc + inline.always(scheduled(word));
      e = d;
      d = c;
      c = rotl<u32>(b, 30);
      b = a;
      a = sum;
    }
    for (; word < WORDS + 4 * 80; word += 4) {
      const sum = rotl<u32>(a, 5) + (b ^ c ^ d) + e + 0xca62c1d6 + inline.always(scheduled(word));
      e = d;
      d = c;
      c = rotl<u32>(b, 30);
      b = a;
      a = sum;
    }
    h0 += a;
    h1 += b;
    h2 += c;
    h3 += d;
    h4 += e;
  }
  return (h0 as f64) * 1048576 + ((h1 >> 12) as f64);
}

/** A word of the message schedule. It also works out the one 16 further on. */
function scheduled(word: i32): u32 {
  const value = load<u32>(word);
  store<u32>(word, rotl<u32>(value ^ load<u32>(word, 8) ^ load<u32>(word, 32) ^ load<u32>(word, 52), 1), 64);
  return value;
}
