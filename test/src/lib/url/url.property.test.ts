import fc from "fast-check";
import { expect, test } from "vitest";
import { queryParser } from "../../../../src/lib/url/parse-query.ts";
import { parseAnyUrl, parseUrl } from "../../../../src/lib/url/parse-url.ts";
import { check } from "../../../support/property.ts";

const textOf = (pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 10 });

test("the shortcut for ordinary URLs agrees with the full parser", () => {
  const start = fc.constantFrom("http://a", "https://a.b/", "https://a:");
  check(
    fc.property(start, textOf([..."aA.:/?#;@[ \t\né", "80", "59999", "65536"]), (head, tail) => {
      expect(parseUrl(head + tail, "ftp")).toEqual(parseAnyUrl(head + tail, "ftp"));
    }),
  );
});

test("a query in ASCII reads as URLSearchParams reads it", () => {
  check(
    fc.property(textOf([..."ab&&==+%4;", "%61", "%26", "%2B", "%C3", "%A9"]), (text) => {
      const entries = [...new URLSearchParams(text)];
      expect(queryParser()(text)).toEqual(Object.fromEntries(entries));
      expect(queryParser(["a"])(text)).toEqual(Object.fromEntries(entries.filter(([name]) => name === "a")));
    }),
  );
});
