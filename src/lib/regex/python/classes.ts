import { ANY, type CharSet, chars, complement, ZONES, zoned } from "../char-set.ts";
import { ahead, behind, boundary, choice, END, type Node, not, one, START, sequence } from "../tree.ts";

const WIDE_SPACES = "\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000";

/** `\d`, `\s`, `\w` and their capitals. */
export function shorthand(letter: string, ascii: boolean): CharSet {
  switch (letter) {
    case "d":
      return ascii ? chars("0-9") : zoned("\\p{Nd}", "0-9", ZONES.digits);
    case "s":
      return ascii ? chars("\t-\r ") : zoned(`\\t-\\r\\x1c-\\x20${WIDE_SPACES}`, "\t-\r\x1c- ", ZONES.spaces);
    case "w":
      return ascii ? chars("0-9A-Za-z_") : zoned("\\p{L}\\p{N}_", "0-9A-Za-z_", ZONES.digits | ZONES.letters);
    default:
      return complement(shorthand(letter.toLowerCase(), ascii));
  }
}

export function dot(dotAll: boolean): Node {
  return one(dotAll ? ANY : complement(chars("\n")));
}

/** `^`, `$`, and `\A`, `\Z`, `\b` and `\B` by their letter. */
export function anchor(mark: string, multiline: boolean, ascii: boolean): Node {
  const newline = one(chars("\n"));
  switch (mark) {
    case "^":
      return multiline ? choice(START, behind(newline)) : START;
    case "$":
      return ahead(choice(END, multiline ? newline : sequence(newline, END)));
    case "A":
      return START;
    case "Z":
      return END;
    case "b": {
      const word = one(shorthand("w", ascii));
      return boundary(behind(word), ahead(word));
    }
    default:
      // Until Python 3.14, `\B` fails on empty text.
      return sequence(not(anchor("b", multiline, ascii)), not(sequence(START, END)));
  }
}
