import { canStopRegExp } from "../time-limit.ts";

type TextTest = (text: string) => boolean;

let testOf =
  (regexp: RegExp): TextTest =>
  (text) =>
    regexp.test(text);

/** Await this before building a schema. It loads our own matcher, on the hosts that need it. */
export async function preparePatterns(): Promise<void> {
  if (!canStopRegExp) testOf = (await import("../regex/javascript.ts")).javaScriptTest;
}

/** `regexp.test`, in a form that a time limit can stop. */
export function stoppableTest(regexp: RegExp): TextTest {
  return testOf(regexp);
}

export function patternTest(pattern: string): TextTest {
  return testOf(new RegExp(pattern, "u"));
}
