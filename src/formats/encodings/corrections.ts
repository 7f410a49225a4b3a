const BIG5_SYMBOLS =
  "a145:2022 a14e:ff64 a1c2:203e a1e3:223c a1f2:2641 a1f3:2609 a241:ff0f a242:ff3c a244:a5 a246:a2:2";
const BIG5_EXTENSION = `c6a1:30fe c6a2:309d:2 c6a4:3005 c6a5:3041:53 c6f8:30a1:7 c740:30a8:3f c7a1:30e7:10 c7b1:414:2
  c7b3:401 c7b4:416:7 c7bb:423:13 c7ce:451 c7cf:436:1a c7e9:2460:a c7f3:2474:a`;

/** Codes that Python 3.11 reads otherwise than iconv-lite does, in hex: `code:character`, then a count for a run. */
const CORRECTIONS: Record<string, string> = {
  tis_620: "80:80:20",
  mac_roman: "bd:3a9 db:20ac f0:f8ff",
  mac_cyrillic: "a2:490 b6:491 ff:20ac",
  mac_greek: "9c:20ac af:b7 ff:ad",
  mac_iceland: "bd:3a9 db:20ac f0:f8ff",
  mac_turkish: "bd:3a9 f0:f8ff f5:f8a0",
  shift_jis: "8160:301c 8161:2016 817c:2212 8191:a2:2 81ca:ac",
  cp932: "a0:f8f0 fd:f8f1:3 f941:e69d:3e f980:e6db:7d",
  euc_jp: "a1c1:301c a1c2:2016 a1dd:2212 a1f1:a2:2 a2cc:ac 8fa2b7:7e",
  gb2312: "a1a4:30fb a1aa:2015",
  gb18030: "a3a0:e5e5 a8bc:e7c7 8135f437:1e3f",
  big5: `${BIG5_SYMBOLS} ${BIG5_EXTENSION}`,
  cp950: BIG5_EXTENSION,
  big5hkscs: BIG5_SYMBOLS,
};

/** Tokens hash the decoded text, so every character has to be the one that Python gives. */
export function correctionsFor(codec: string): Map<number, string> {
  const corrections = new Map<number, string>();
  for (const run of CORRECTIONS[codec]?.split(/\s+/) ?? []) {
    const [code, point, count = 1] = run.split(":").map((hex) => Number.parseInt(hex, 16));
    for (let at = 0; at < count; at++) corrections.set(code + at, String.fromCodePoint(point + at));
  }
  return corrections;
}
