import fc from "fast-check";

export const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));
export const among = (...options) => fc.constantFrom(...options);
export const textOf = (units, maxLength = 8) => fc.string({ unit: among(...units), maxLength });
export const often = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 6 }, { arbitrary: rare, weight: 1 });

export const anyText = often(
  textOf([..."aabAZ01 ,.-"]),
  textOf([...'aZ"\\/\n\t\0\x7f\u00a0éİΣ東😀', "\ud800", "\udc00", "0123456789abcdefg"], 12),
);

export const numeral = fc.oneof(
  fc.integer({ min: -12, max: 12 }).map(String),
  joined(among("", "", "-"), fc.nat(99_999).map(String), among("."), textOf([..."0123456789"], 5), among("0", "5")),
  fc.maxSafeInteger().map(String),
  fc.bigInt({ min: -(10n ** 21n), max: 10n ** 21n }).map(String),
  fc.double({ min: -1e14, max: 1e14, noNaN: true }).map((number) => JSON.stringify(number)),
  among("-0", "0.0", "-0.0", "1e3", "1E-2", "1e999", "9007199254740992", "9007199254740993", "0.015625", "0.0001"),
);

/** JSON for a text, with or without escapes that it does not need. */
export const quoted = (texts) =>
  fc.tuple(texts, fc.nat(9)).map(([text, style]) => {
    const json = JSON.stringify(text);
    if (style === 0) return json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
    return style === 1 ? json.replaceAll("/", "\\/") : json;
  });

export const numberText = often(
  numeral,
  among("", " 5", "5 ", "+5", "007", "5.", ".5", "-", "1,5", "1.2.3", "1-2", "12:30", "0x10", "e5", "NaN", "1_0"),
);

const NAMES = ["a", "b", "c", "A", "a.b", "é", "1", "__proto__", "b_", "x".repeat(130)];
export const name = often(among("a", "b", "c"), among(...NAMES));

const scalar = fc.oneof(
  quoted(anyText),
  quoted(numberText),
  numeral,
  among("true", "false", "null", '"True"', '"yes"', '"NO"', '"oFF"'),
);

const objectOf = (value, keys) =>
  fc.tuple(keys, fc.array(value, { minLength: 6, maxLength: 6 }), among("", "", " ")).map(([names, values, space]) => {
    const members = names.map((key, at) => `${space}${JSON.stringify(key)}${space}:${space}${values[at]}${space}`);
    return `{${members.join(",")}${space}}`;
  });
const keys = often(fc.uniqueArray(name, { maxLength: 5 }), fc.array(name, { maxLength: 5 }));
const nested = (depth) =>
  depth === 0 ? scalar : fc.oneof(scalar, objectOf(nested(depth - 1), keys), among("[]", "[1.0, {}]"));

const anyValue = often(scalar, nested(1));
export const linesOf = (line) =>
  fc.array(line, { minLength: 8, maxLength: 24 }).map((lines) => `${lines.join("\n")}\n`);
export const flatEvents = linesOf(often(objectOf(anyValue, keys), among("", "{", '{"a":NaN}')));
export const nestedEvents = linesOf(objectOf(nested(3), keys));
/** Events whose `a` and `b` mostly hold these. */
export const eventsWith = (json) =>
  linesOf(objectOf(often(json, anyValue), often(among(["a", "b"], ["b", "a"]), keys)));

const pathKey = often(among("a", "a", "b"), among("1", "é", 'q"', "__proto__", "b_", "x".repeat(20)));
const pathOf = (...keys) =>
  fc
    .tuple(among("a", "a", "b"), fc.array(fc.oneof(...keys), { minLength: 1, maxLength: 2 }))
    .map((parts) => parts.flat());
export const path = pathOf(pathKey, pathKey, pathKey, among(0, 1, -1, -3));
export const pathWithWildcards = pathOf(pathKey, pathKey, among("*"), among("*", "*", 0));

const listOf = (value) => fc.array(value, { maxLength: 3 }).map((items) => `[${items.join(",")}]`);
const memberKeys = often(among(["a", "b"], ["b", "a"], ["a"], ["c", "a", "b"]), fc.array(pathKey, { maxLength: 4 }));
const leaf = fc.oneof(quoted(anyText), quoted(textOf([..."aZ}],:{["], 30)), numeral, quoted(numeral), scalar);
const inner = fc.oneof(leaf, objectOf(leaf, memberKeys), objectOf(leaf, memberKeys), listOf(leaf));
/** Events in which such paths often lead somewhere. */
export const deepEvents = linesOf(
  objectOf(often(fc.oneof(objectOf(inner, memberKeys), listOf(inner)), leaf), memberKeys),
);

export const constant = fc.oneof(anyText, numberText, among(0, 5, -3, 2.5, 1e21, 2n ** 70n, true, false, null));

const atom = among(
  "a",
  "a",
  "b",
  "1",
  " ",
  "é",
  ".",
  "[^a]",
  "[ab]",
  "\\w",
  "\\d",
  "\\S",
  "\\s",
  "(?:\\b)",
  "(?:$)",
  "(?:^)",
  "(?<=a)",
  "(?<!b)",
);
const quantifier = among("", "", "", "", "*", "+", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,3}", "{2,}");
function source(depth) {
  const opener = among("(", "(", "(", "(?:", "(?:", "(?=", "(?!", "(?i:");
  const item = depth === 0 ? atom : fc.oneof(atom, atom, joined(opener, source(depth - 1), among(")")));
  const branch = fc.string({ unit: joined(item, quantifier), minLength: 1, maxLength: 3 });
  return often(branch, joined(branch, among("|"), fc.oneof(branch, among(""))));
}
export const regex = source(2);
export const regexText = often(textOf([..."aaaabb1 A"], 7), textOf([...'ab1 \n"é\u00a0😀'], 7));

const pad = (number, width = 2) => `${number}`.padStart(width, "0");
const MONTHS = "January February March April May June July August September October November December".split(" ");
export const TIME_FORMATS = [
  ...["%Y-%m-%dT%H:%M:%S.%fZ", "%m/%d/%Y %H:%M", "%Y%m%d%H%M%S%f", "%d.%m.%y", "%Y-%m-%d %S.%f0", "%H:%M %d %B"],
  ...["%d/%b/%Y:%H:%M:%S %z", "%a, %e %b %Y %I:%M %p", "%Y-%m-%d %H:%M:%S%z", "%Y %m %b", "%Y-%j", "%z%d%Y"],
];

/** A time in the format, sometimes with a slip. */
export function timeText(format) {
  const date = often(
    fc.date({ min: new Date("1960-01-01"), max: new Date("2040-01-01"), noInvalidDate: true }),
    fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true }),
  );
  const offset = among("Z", "+0000", "-0730", "+05:30", "+01", "+2400", "+01:00:30", "z", "");
  const slip = fc.tuple(fc.nat(30), fc.nat(1), among("", "0", "3", "6", "9", " ", "z", ":", "\t", "T"));
  const digits = often(fc.stringMatching(/^\d{1,6}$/), fc.stringMatching(/^\d{0,10}$/));
  return fc.tuple(date, digits, offset, often(among([0, 0, ""]), slip)).map(([time, f, z, [at, cut, inserted]]) => {
    const [Y, m, d, H, M, S] = time.toISOString().split(/\D/);
    const B = MONTHS[m - 1];
    const parts = { Y, m, d, H, M, S, f, z, B, b: B.slice(0, 3), y: Y.slice(2), a: "Tue", e: `${+d}`, j: pad(d, 3) };
    Object.assign(parts, { I: pad(H % 12 || 12), p: H < 12 ? "AM" : "PM", s: `${Math.floor(time / 1000)}` });
    const text = format.replace(/%(.)/g, (_, letter) => parts[letter]);
    return text.slice(0, at) + inserted + text.slice(at + cut);
  });
}

export const query = textOf(
  [
    "a=1",
    "&b=",
    "&c=x",
    "&",
    "&",
    "=",
    "q",
    "+",
    "%20",
    "%22",
    "%0a",
    "%C3%A9",
    "%F0%9F%98%80",
    "é",
    "1",
    "a",
    "%",
    "%C3",
    "%ED%A0%80",
    "%E0%80%80",
    "&__proto__=1",
  ],
  5,
);
export const url = joined(
  often(among("http://", "https://"), among("", "HTTP://", "ftp://", "httpx://", "http:/", " http://")),
  often(
    among("example.com", "a-b.c.long-enough-for-two.blocks", "10.0.0.1"),
    among("", "Example.com", "a_b", "[::1]", "u:p@h", "é.fr", "h\\"),
  ),
  often(among("", "", ":80", ":08443", ":65535"), among(":", ":65536", ":123456", ":x")),
  textOf(["/", "/a", "/é", "?", "?q=1", "#", "#f", "/b", "/c", ";p", " ", "\t"], 4),
);
