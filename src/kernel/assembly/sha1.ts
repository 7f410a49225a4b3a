// SHA-1 of short text: a call to node:crypto costs several times the hash itself.

const WORDS = memory.data(320, 16) as i32;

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
    for (let word = 0; word < 64; word += 4) store<u32>(WORDS + word, bswap<u32>(load<u32>(at + word)));
    let a = h0;
    let b = h1;
    let c = h2;
    let d = h3;
    let e = h4;
    for (let round = 0; round < 80; round++) {
      const word = WORDS + 4 * round;
      if (round >= 16) {
        const mixed = load<u32>(word - 12) ^ load<u32>(word - 32) ^ load<u32>(word - 56) ^ load<u32>(word - 64);
        store<u32>(word, rotl<u32>(mixed, 1));
      }
      let sum = e + load<u32>(word);
      if (round < 20) sum += (d ^ (b & (c ^ d))) + 0x5a827999;
      else if (round < 40) sum += (b ^ c ^ d) + 0x6ed9eba1;
      else if (round < 60) sum += ((b & c) | (d & (b | c))) + 0x8f1bbcdc;
      else sum += (b ^ c ^ d) + 0xca62c1d6;
      e = d;
      d = c;
      c = rotl<u32>(b, 30);
      b = a;
      a = rotl<u32>(a, 5) + sum;
    }
    h0 += a;
    h1 += b;
    h2 += c;
    h3 += d;
    h4 += e;
  }
  return (h0 as f64) * 1048576 + ((h1 >> 12) as f64);
}
