import type { Scope } from "../../expressions/builtin.ts";
import { LimitedRegex } from "../../expressions/java-regex.ts";
import type { Spec } from "../spec.ts";

export type TextTest = (text: string, scope: Scope) => boolean;

function containsAll(needles: string[], caseSensitive: boolean): TextTest {
  const fold = (text: string) => (caseSensitive ? text : text.toLowerCase());
  const folded = needles.map(fold);
  return (text) => folded.every((needle) => fold(text).includes(needle));
}

const SEARCHES: Record<string, (query: Spec) => TextTest> = {
  contains: (query) => containsAll([query.at("value").text()], query.at("caseSensitive").flag()),
  insensitive_contains: (query) => containsAll([query.at("value").text()], false),
  fragment: (query) => containsAll(query.at("values").texts(), query.at("caseSensitive").flag()),
  all: () => () => true,
  regex(query) {
    const regex = new LimitedRegex(query.at("pattern").text());
    return (text, scope) => regex.test(text, scope);
  },
};

export const compileSearch = (query: Spec): TextTest => query.at("type").choice(SEARCHES, "search query")(query);
