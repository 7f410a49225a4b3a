import { type CharSet, codeOf, fromRanges, type Range } from "./char-set.ts";

/** Which letters match their other cases. Node 20 cannot scope the `i` flag, so sets are widened instead. */
export type CaseRule = "exact" | "ascii" | "unicode";

const LAST_CASED = 0x1e943;
/** İ, ı, ſ and the kelvin sign: all that Unicode adds to the cases of ASCII letters. */
const ASCII_RELATIVES = [0x130, 0x131, 0x17f, 0x212a];

const families = new Map<string, number[][]>();

/** The ranges, and whatever matches them under `rule`. */
export function caselessSet(ranges: readonly Range[], rule: CaseRule): CharSet {
  if (rule === "exact") return fromRanges(ranges);
  const has = (code: number) => ranges.some(([first, last]) => first <= code && code <= last);
  const scope = rule === "ascii" ? rule : ranges.every(([, last]) => last < 128) ? "relatives" : "all";
  const added = caseFamilies(scope)
    .filter((family) => family.some(has))
    .flatMap((family) => family.filter((code) => !has(code)));
  return fromRanges([...ranges, ...added.map((code): Range => [code, code])]);
}

/** What a backreference compares. */
export function lowerCase(code: number, rule: CaseRule): number {
  if (rule === "exact" || (rule === "ascii" && code >= 128)) return code;
  return codeOf(String.fromCodePoint(code).toLowerCase());
}

/** Groups of letters that differ only in case. Listing all takes milliseconds, so ASCII patterns use a short list. */
function caseFamilies(scope: "ascii" | "relatives" | "all"): number[][] {
  let known = families.get(scope);
  if (known) return known;
  const cased = scope === "all" ? /\p{Changes_When_Casemapped}/u : /[a-z]/i;
  const codes = scope === "relatives" ? [...ASCII_RELATIVES] : [];
  for (let code = 0; code <= (scope === "all" ? LAST_CASED : 127); code++) {
    if (cased.test(String.fromCodePoint(code))) codes.push(code);
  }
  const byUpperCase = new Map<string, number[]>();
  for (const code of codes) {
    const key = String.fromCodePoint(lowerCase(code, "unicode")).toUpperCase();
    byUpperCase.set(key, [...(byUpperCase.get(key) ?? []), code]);
  }
  known = [...byUpperCase.values()];
  families.set(scope, known);
  return known;
}
