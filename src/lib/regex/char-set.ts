/**
 * A set of code points. The masks hold a bit for each ASCII character, where they agree and are exact,
 * and one for each zone of the rest of Unicode, which lets the cost bound see that `\S` and `\s` never meet.
 */
export interface CharSet {
  /** A class in the syntax of RegExp's `v` flag. */
  readonly source: string;
  /** The set has nothing outside these. */
  readonly may: bigint;
  /** The set has all of these. */
  readonly must: bigint;
}

export type Range = readonly [first: number, last: number];

const ASCII_MASK = (1n << 128n) - 1n;
export const ZONES = { digits: 1n << 128n, letters: 1n << 129n, spaces: 1n << 130n, others: 1n << 131n };
export const FULL_MASK = (1n << 132n) - 1n;
const ALL_ZONES = FULL_MASK ^ ASCII_MASK;

export const ANY: CharSet = { source: "[\\u{0}-\\u{10ffff}]", may: FULL_MASK, must: FULL_MASK };

export function fromRanges(ranges: readonly Range[]): CharSet {
  let source = "";
  let must = 0n;
  let zones = 0n;
  for (const [first, last] of ranges) {
    source += first === last ? escaped(first) : `${escaped(first)}-${escaped(last)}`;
    if (first < 128) must |= (2n << BigInt(Math.min(last, 127))) - (1n << BigInt(first));
    if (last >= 128) zones = ALL_ZONES;
  }
  return { source: `[${source}]`, may: must | zones, must };
}

/** From a list such as `a-z_`; a dash that is meant literally goes first. */
export function chars(list: string): CharSet {
  const ranges = Array.from(list.matchAll(/(.)(?:-(.))?/gsu), ([, first, last]): Range => {
    return [codeOf(first), codeOf(last ?? first)];
  });
  return fromRanges(ranges);
}

/** From the inside of a native class, such as `\p{L}`. Throws a `SyntaxError` for an unknown property. */
export function fromProperties(inside: string): CharSet {
  const source = `[${inside}]`;
  const native = new RegExp(source, "v");
  let must = 0n;
  for (let code = 0; code < 128; code++) if (native.test(String.fromCharCode(code))) must |= 1n << BigInt(code);
  return { source, may: must | ALL_ZONES, must };
}

/** A class whose masks are known without compiling it: these ASCII characters, and the whole of these zones. */
export function zoned(inside: string, ascii: string, zones: bigint): CharSet {
  const mask = chars(ascii).must | zones;
  return { source: `[${inside}]`, may: mask, must: mask };
}

export function union(sets: readonly CharSet[]): CharSet {
  if (sets.length === 1) return sets[0];
  return {
    source: `[${sets.map((set) => set.source).join("")}]`,
    may: sets.reduce((mask, set) => mask | set.may, 0n),
    must: sets.reduce((mask, set) => mask | set.must, 0n),
  };
}

export function intersection(a: CharSet, b: CharSet): CharSet {
  return { source: `[${a.source}&&${b.source}]`, may: a.may & b.may, must: a.must & b.must };
}

/** Spelled as a subtraction, because Node 20 mishandles `[^…]` around nested classes. */
export function complement(set: CharSet): CharSet {
  return { source: `[${ANY.source}--${set.source}]`, may: FULL_MASK ^ set.must, must: FULL_MASK ^ set.may };
}

/** A "1" at the code of each ASCII character in the set. */
export function asciiBits({ must }: CharSet): string {
  return (must & ASCII_MASK).toString(2).split("").reverse().join("");
}

/** The set's ASCII part, for a RegExp with no Unicode flag. */
export function asciiSource(set: CharSet): string {
  const hex = (code: number) => `\\x${code.toString(16).padStart(2, "0")}`;
  const runs = Array.from(asciiBits(set).matchAll(/1+/g), ({ 0: run, index }) =>
    run.length === 1 ? hex(index) : `${hex(index)}-${hex(index + run.length - 1)}`,
  );
  return runs.length === 1 && !runs[0].includes("-") ? runs[0] : `[${runs.join("")}]`;
}

export function codeOf(char: string): number {
  return char.codePointAt(0) as number;
}

function escaped(code: number): string {
  return `\\u{${code.toString(16)}}`;
}
