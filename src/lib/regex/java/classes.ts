import { ANY, type CharSet, chars, complement, fromProperties, intersection } from "../char-set.ts";
import { ahead, behind, boundary, choice, END, type Node, not, one, START, sequence } from "../tree.ts";

const GRAPHIC = "[^\\p{White_Space}\\p{Cc}\\p{Cs}\\p{Cn}]";
const CASED = "\\p{Lowercase}\\p{Uppercase}\\p{Lt}";
const SPACE_LIKE = "\\t-\\r\\x1c-\\x1f[\\p{Z}--[\\xa0\\u2007\\u202f]]";

/** Each POSIX class: its ASCII form, and its form under the `U` flag. */
const POSIX = new Map([
  ["Lower", ["a-z", "\\p{Lowercase}"]],
  ["Upper", ["A-Z", "\\p{Uppercase}"]],
  ["ASCII", ["\0-\x7f", "\\p{ASCII}"]],
  ["Alpha", ["a-zA-Z", "\\p{Alphabetic}"]],
  ["Digit", ["0-9", "\\p{Nd}"]],
  ["Alnum", ["a-zA-Z0-9", "\\p{Alphabetic}\\p{Nd}"]],
  ["Punct", ["!-/:-@[-`{-~", "\\p{P}"]],
  ["Graph", ["!-~", GRAPHIC]],
  ["Print", [" -~", `${GRAPHIC}\\p{Zs}`]],
  ["Blank", [" \t", "\\t\\p{Zs}"]],
  ["Cntrl", ["\0-\x1f\x7f", "\\p{Cc}"]],
  ["XDigit", ["0-9a-fA-F", "\\p{Nd}\\p{Hex_Digit}"]],
  ["Space", ["\t-\r ", "\\p{White_Space}"]],
]);

/** What may follow `Is`, in capitals and without underscores, besides a POSIX class, a category or a script. */
const BINARY = new Map([
  ["ALPHABETIC", "\\p{Alphabetic}"],
  ["ASSIGNED", "\\p{Assigned}"],
  ["CONTROL", "\\p{Cc}"],
  ["HEXDIGIT", "\\p{Nd}\\p{Hex_Digit}"],
  ["IDEOGRAPHIC", "\\p{Ideographic}"],
  ["JOINCONTROL", "\\p{Join_Control}"],
  ["LETTER", "\\p{L}"],
  ["LOWERCASE", "\\p{Lowercase}"],
  ["PUNCTUATION", "\\p{P}"],
  ["TITLECASE", "\\p{Lt}"],
  ["UPPERCASE", "\\p{Uppercase}"],
  ["WHITESPACE", "\\p{White_Space}"],
  ["WORD", "\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}"],
]);

const METHODS = new Map([
  ["javaLowerCase", "\\p{Lowercase}"],
  ["javaUpperCase", "\\p{Uppercase}"],
  ["javaAlphabetic", "\\p{Alphabetic}"],
  ["javaDigit", "\\p{Nd}"],
  ["javaLetter", "\\p{L}"],
  ["javaLetterOrDigit", "\\p{L}\\p{Nd}"],
  ["javaSpaceChar", "\\p{Z}"],
  ["javaWhitespace", SPACE_LIKE],
]);

/** `\d`, `\s`, `\w`, `\h`, `\v` and their capitals. */
export function shorthand(letter: string, flags: string): CharSet {
  const unicode = flags.includes("U");
  switch (letter) {
    case "d":
      return unicode ? fromProperties("\\p{Nd}") : chars("0-9");
    case "s":
      return unicode ? fromProperties("\\p{White_Space}") : chars("\t-\r ");
    case "w":
      return unicode ? fromProperties(BINARY.get("WORD") as string) : chars("0-9A-Za-z_");
    case "h":
      return chars(" \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000");
    case "v":
      return chars("\n-\r\x85\u2028\u2029");
    default:
      return complement(shorthand(letter.toLowerCase(), flags));
  }
}

/** `\p{name}`, or `undefined` for a name that is unknown or has no native counterpart, such as a block's. */
export function property(name: string, flags: string): CharSet | undefined {
  const caseless = flags.includes("i");
  const posix = POSIX.get(name);
  if (posix && !flags.includes("U")) return chars(caseless && /Lower|Upper/.test(name) ? "a-zA-Z" : posix[0]);
  let inside = posix?.[1] ?? METHODS.get(name) ?? unicodeProperty(name);
  if (inside === undefined) return undefined;
  if (caseless && /^\\p\{(Lowercase|Uppercase)\}$/.test(inside)) inside = CASED;
  if (caseless && /^\\p\{L[lut]\}$/.test(inside)) inside = /title/i.test(name) ? CASED : "\\p{LC}";
  try {
    return fromProperties(inside);
  } catch {
    return undefined;
  }
}

function unicodeProperty(name: string): string | undefined {
  const category = /^(?:Is|gc=|general_category=)?([CLMNPSZ][a-z]?|LC)$/.exec(name)?.[1];
  if (category) return `\\p{${category}}`;
  const [, prefix, word] = /^(Is|sc=|script=)(\w+)$/.exec(name) ?? [];
  if (word === undefined) return undefined;
  const capitals = word.toUpperCase();
  const posix = [...POSIX].find(([key]) => key.toUpperCase() === capitals)?.[1][1];
  const binary = prefix === "Is" ? (BINARY.get(capitals.replace("_", "")) ?? posix) : undefined;
  return binary ?? `\\p{Script=${capitals.replace(/(?<=[A-Z])[A-Z]+/g, (rest) => rest.toLowerCase())}}`;
}

function lineEnds(flags: string): CharSet {
  return chars(flags.includes("d") ? "\n" : "\n\r\x85\u2028\u2029");
}

export function dot(flags: string): Node {
  return one(flags.includes("s") ? ANY : complement(lineEnds(flags)));
}

/** `^`, `$`, and `\A`, `\Z`, `\z`, `\b`, `\B` and `\R` by their letter. */
export function special(mark: string, flags: string): Node {
  const [cr, lf, lineEnd] = [one(chars("\r")), one(chars("\n")), one(lineEnds(flags))];
  const unix = flags.includes("d");
  const outsideCrlf = unix ? sequence() : not(sequence(behind(cr), lf));
  switch (mark) {
    case "^":
      return flags.includes("m") ? sequence(choice(START, behind(lineEnd)), outsideCrlf, not(END)) : START;
    case "$":
      return flags.includes("m") ? sequence(ahead(choice(END, lineEnd)), outsideCrlf) : special("Z", flags);
    case "A":
      return START;
    case "z":
      return END;
    case "Z":
      return sequence(ahead(choice(END, sequence(unix ? lf : choice(sequence(cr, lf), lineEnd), END))), outsideCrlf);
    case "R":
      return choice(sequence(cr, lf), one(shorthand("v", flags)));
    case "b":
      return wordBoundary(flags);
    default:
      return not(wordBoundary(flags));
  }
}

/** In Java 17 `\b` knows every script's letters even where `\w` does not, and an accent belongs to its letter. */
function wordBoundary(flags: string): Node {
  const word = one(flags.includes("U") ? shorthand("w", flags) : fromProperties("\\p{L}\\p{Nd}_"));
  // Java looks back for the letter one UTF-16 unit at a time.
  const basic = (inside: string) => one(intersection(fromProperties(inside), chars("\0-\uffff")));
  const accent = basic("\\p{Mn}");
  const accents: Node = { kind: "repeat", body: accent, min: 0, max: Infinity, lazy: false, stopsWhenEmpty: true };
  const afterLetter = behind(sequence(basic("\\p{L}\\p{Nd}"), accents));
  return boundary(
    ahead(choice(behind(word), sequence(behind(accent), afterLetter))),
    ahead(choice(word, sequence(ahead(one(fromProperties("\\p{Mn}"))), afterLetter))),
  );
}
