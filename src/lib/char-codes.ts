// Reading and writing text at a position, for hot loops and lexers.

const charCodeAt = String.prototype.charCodeAt;

/** Faster than `text.charCodeAt(at)`, which looks the method up again for each of V8's many kinds of string. */
export function codeAt(text: string, at: number): number {
  return charCodeAt.call(text, at);
}

/** What a sticky pattern matches exactly at `at`; empty if it does not match there. */
export function matchAt(sticky: RegExp, text: string, at: number): string {
  sticky.lastIndex = at;
  return sticky.exec(text)?.[0] ?? "";
}

/** Writes `value` into `codes` as `width` decimal digits, padded with zeros. It must fit in 31 bits. */
export function putDigits(codes: number[], start: number, width: number, value: number): void {
  for (let at = start + width - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0) {
    codes[at] = 0x30 + (rest % 10);
  }
}
