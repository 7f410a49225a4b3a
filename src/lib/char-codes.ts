// Reading and writing text by character code, for hot loops.

const charCodeAt = String.prototype.charCodeAt;

/** Faster than `text.charCodeAt(at)`, which looks the method up again for each of V8's many kinds of string. */
export function codeAt(text: string, at: number): number {
  return charCodeAt.call(text, at);
}

/** Writes `value` into `codes` as `width` decimal digits, padded with zeros. It must fit in 31 bits. */
export function putDigits(codes: number[], start: number, width: number, value: number): void {
  for (let at = start + width - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0) {
    codes[at] = 0x30 + (rest % 10);
  }
}
