import { expect, test } from "vitest";
import { UrlProblem } from "../../../../src/lib/url/host.ts";
import { queryParser } from "../../../../src/lib/url/parse-query.ts";
import { parseUrl } from "../../../../src/lib/url/parse-url.ts";
import { readJsonLines } from "../../../support/json-lines.ts";

// The values were computed by Python 3.11; null stands for its ValueError.

test.each(readJsonLines("fixtures/urls.jsonl", import.meta.url))("the URL %j", (text, parts) => {
  expect(parseUrl(text, "http")).toEqual(parts ?? expect.any(UrlProblem));
});

test.each(readJsonLines("fixtures/queries.jsonl", import.meta.url))("the query %j", (text, parameters) => {
  const entries = Object.entries(parameters);
  expect(Object.entries(queryParser()(text))).toEqual(entries);
  const few = ["a", "c d", "__proto__"];
  const many = [...few, ...Array.from({ length: 20 }, (_, at) => `other${at}`)];
  for (const keep of [few, many]) {
    expect(Object.entries(queryParser(keep)(text))).toEqual(entries.filter(([name]) => few.includes(name)));
  }
});
