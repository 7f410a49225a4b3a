// Whether one column name is a typo of another. This is far stricter than "did you mean", because it warns about
// configs that are valid: user_id and user_ip, content and consent, or token and tokens are different columns.

const SHORTEST_WORD = 5;
/** In a shorter word, another letter or another ending mostly makes another word. */
const LONG_WORD = 8;
const MOST_SEPARATORS = 8;

/** Common words in event data that are one typo away from each other. */
const REAL_WORDS = new Set(
  `back black carat caret cart case cause chart chat coast compliant complaint contact contents contexts contract cost
  country county exist exit flat float font form forum front identify identity internal interval last least match math
  plain plan reset rest sale scale sent shard shared shipping short site skipping sort span spawn spent start stat stats
  status suite tracing tracking trail tree three trial word world`.split(/\s+/),
);
/** Short inflected words are often one letter apart: users and uses, times and timers, making and masking. */
const INFLECTED = /^.{2,5}(?:[^s]s|ed|ng)$/;

/** They differ only in letter case and separators: `userId` and `user_id`. */
export function isRespelling(name: string, other: string): boolean {
  if (Math.abs(name.length - other.length) > MOST_SEPARATORS) return false;
  // A mark in front sets a name apart on purpose, as in `_id` and `$email`.
  const fold = (text: string) =>
    text
      .trim()
      .replace(/(?<=[^ _.-])[ _.-]+(?=[^ _.-])/g, "")
      .toLowerCase();
  return fold(name) === fold(other);
}

/** One word of them has a letter lost, added, swapped or changed: `pasword` and `password`. */
export function isMisspelling(name: string, other: string): boolean {
  if (Math.abs(name.length - other.length) > MOST_SEPARATORS) return false;
  const words = wordsOf(name);
  const others = wordsOf(other);
  if (words.length !== others.length) return false;
  const differing = [...words.keys()].filter((at) => words[at] !== others[at]);
  return differing.length === 1 && isTypo(words[differing[0]], others[differing[0]]);
}

function wordsOf(name: string): string[] {
  return name.split(/[ _.-]+|(?<=\p{Ll})(?=\p{Lu})/u).map((word) => word.toLowerCase());
}

function isTypo(word: string, other: string): boolean {
  const [short, long] = word.length <= other.length ? [word, other] : [other, word];
  if (long.length < SHORTEST_WORD || long.length - short.length > 1) return false;
  if (REAL_WORDS.has(short) && REAL_WORDS.has(long)) return false;
  if (short.length < long.length && INFLECTED.test(short) && INFLECTED.test(long)) return false;
  let at = 0;
  while (short[at] === long[at]) at++;
  // Another first letter, or a digit, makes another name: phone and iphone, address and address2.
  if (at === 0 || /\P{L}/u.test(long[at] + (short[at] ?? ""))) return false;
  const isLast = at === long.length - 1;
  if (short.length < long.length) {
    if (short.slice(at) !== long.slice(at + 1)) return false;
    return !isLast || long[at] === long[at - 1] || (long.length >= LONG_WORD && !/(?:s|e[dr])$/.test(long));
  }
  if (short.slice(at + 1) === long.slice(at + 1)) return long.length >= LONG_WORD && !isLast;
  return short[at] === long[at + 1] && short[at + 1] === long[at] && short.slice(at + 2) === long.slice(at + 2);
}
