/** Codes that Python reads as another character than iconv-lite does, in hex: `code:character`. */
const CORRECTIONS: Record<string, string> = {};

/** Tokens hash the decoded text, so every character has to be the one that Python gives. */
export function correctionsFor(codec: string): Map<number, string> {
  const pairs = CORRECTIONS[codec]?.split(/\s+/).map((pair) => pair.split(":").map((hex) => Number.parseInt(hex, 16)));
  return new Map(pairs?.map(([code, point]) => [code, String.fromCodePoint(point)]));
}
