import { fullFormats } from "ajv-formats/dist/formats.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RegexInterpreter } from "../../../../src/lib/regex/interpreter.ts";
import { JavaScriptParser } from "../../../../src/lib/regex/javascript/parser.ts";
import { Regex } from "../../../../src/lib/regex/regex.ts";
import { check } from "../../../support/property.ts";

const ATOMS = String.raw`a b é 😀 . \d \W \s \p{L} \P{Lu} [a-c] [^a\d] [\w-] [] [^] [\b\]] \x61 \u0062 \u{1F600} \uD83D\uDE00 \cJ \n \. /`;
const { pattern } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(...ATOMS.split(" ")),
    fc.tuple(fc.constantFrom("(", "(?:"), tie("pattern")).map(([open, body]) => `${open}${body})`),
  ),
  item: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom("^", "$", "\\b", "|", "a", "(?=a)", "(?!b)", "(?<=a+)", "(?<!\\d|bb)"),
    fc
      .tuple(tie("atom"), fc.constantFrom("", "", "*", "+?", "?", "{2}", "{1,2}", "{1,}"))
      .map((parts) => parts.join("")),
  ),
  pattern: fc.array(tie("item"), { maxLength: 4 }).map((items) => items.join("")),
}));
const text = fc.string({ unit: fc.constantFrom(..."aabbcA1 é😀\n-./]"), maxLength: 6 });

function expectSame(regexp, texts) {
  const parsed = new JavaScriptParser(regexp).parse();
  for (const matcher of [new Regex(parsed, "skip"), new RegexInterpreter(parsed, "search")]) {
    expect(texts.map((text) => matcher.test(text))).toEqual(texts.map((text) => regexp.test(text)));
  }
}

test("a parsed RegExp matches what the RegExp does", () => {
  const texts = fc.array(text, { minLength: 10 });
  // V8 also tries the middle of a surrogate pair, so the search is spelled out.
  check(fc.property(pattern, texts, (source, texts) => expectSame(new RegExp(`^[^]*?(?:${source})`, "u"), texts)));
});

test.each([/^(a)?b\1$/u, /^(?<x>.)\k<x>$/u, /a\Bb/u])("%s is parsed", (regexp) => {
  expectSame(regexp, ["b", "aba", "ab", "aa", "a b", "😀😀"]);
});

test.each(Object.entries(fullFormats).filter(([, format]) => format instanceof RegExp))("so is %s", (_, regexp) => {
  const texts = `P1DT2H HTTP://Example.com/a?b#c http://é.fr /a/{b} Sam@Example.com example.com 10.0.0.1 ::FFFF:1 #/a~0 0/a
    123E4567-e89b-12d3-a456-426614174000 /a~2 % a..b`;
  expectSame(regexp, texts.split(/\s+/));
});
