import { JavaScriptParser } from "./javascript/parser.ts";
import { Regex } from "./regex.ts";

/** `regexp.test` by way of `Regex`, which a time limit can stop on any host. The only flags may be `u` and `i`. */
export function javaScriptTest(regexp: RegExp): (text: string) => boolean {
  const regex = new Regex(new JavaScriptParser(regexp).parse(), "skip");
  return (text) => regex.test(text);
}
