import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RecentCache } from "../../../src/lib/recent-cache.ts";
import { builtInParser } from "../../../src/lib/user-agent/built-in.ts";
import { requiredLiterals } from "../../../src/lib/user-agent/literals.ts";
import { Prefilter } from "../../../src/lib/user-agent/prefilter.ts";
import { check } from "../../support/property.ts";

test.each([
  [/(Firefox)\/(\d+)\.(\d+) Mobile/, [["firefox"], [" mobile"]]],
  [/(?:Opera|OPR\/\d+ [Bb]eta)s?/, [["opera", " beta"]]],
  [/abc?de+fg{0,2}/, [["ab"], ["de"]]],
  [/(?:ab|)(cd)?(?!ef)(?<=gh)\x41\x42[ij]\bk/, []],
])("the literals of %s", (regex, choices) => {
  expect(requiredLiterals(regex.source)).toEqual(choices);
});

test("the prefilter passes every pattern that matches", () => {
  const atoms = ["a", "b", "ab", "Ba", "aab", ".", "\\.", "[ab]", "[Aa]", "[|)]", "\\x61", "\\w", "\\1", "]", "{", "é"];
  const quantifier = fc.constantFrom("", "", "", "", "?", "*", "+", "+?", "{2}", "{0,1}", "{1,}", "{,1}");
  const { pattern } = fc.letrec((tie) => ({
    group: fc
      .tuple(fc.constantFrom("(", "(", "(?:", "(?=", "(?!"), tie("pattern"))
      .map((parts) => `${parts.join("")})`),
    item: fc.tuple(fc.oneof({ maxDepth: 2 }, fc.constantFrom(...atoms), tie("group")), quantifier),
    sequence: fc.array(tie("item"), { minLength: 1, maxLength: 3 }).map((items) => items.flat().join("")),
    pattern: fc.array(tie("sequence"), { minLength: 1, maxLength: 2 }).map((sequences) => sequences.join("|")),
  }));
  const texts = fc.array(fc.string({ unit: fc.constantFrom(..."aaabbAB.]{éİ"), maxLength: 7 }), { minLength: 20 });
  check(
    fc.property(pattern, fc.constantFrom("", "i"), texts, (source, flags, samples) => {
      const regex = new RegExp(source, flags);
      const prefilter = new Prefilter([regex.source]);
      expect(samples.filter((text) => prefilter.candidates(text).length === 0 && regex.test(text))).toEqual([]);
    }),
    { numRuns: 1000 },
  );
});

test("and leaves out those whose literals are missing", () => {
  const prefilter = new Prefilter(["Chrome.*Mobile", "\\d", "Firefox|Safari", "Opera"]);
  expect(prefilter.candidates("Chrome/1 SAFARI")).toEqual([1, 2]);
});

test("a cache keeps what is in use, and forgets the rest", () => {
  const cache = new RecentCache(3);
  cache.set("used", 0);
  for (let key = 1; key <= 20; key++) {
    cache.set(key, key);
    cache.get("used");
  }
  expect([cache.get(20), cache.get("used"), cache.get(14)]).toEqual([20, 0, undefined]);
});

test("the parser's cache does not keep the text that an agent was cut from", () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const held = () => {
    collect();
    return process.memoryUsage().heapUsed;
  };
  const parser = builtInParser();
  const before = held();
  for (let n = 0; n < 100; n++) {
    const { browser } = parser.parse(`An Application ${n}/1 CFNetwork/1 ${"x".repeat(2 ** 20)}`.slice(0, 40));
    expect(browser).toBe(`An Application ${n}`);
  }
  expect(held() - before).toBeLessThan(20 * 2 ** 20);
});
