import { RegexSyntaxError } from "./errors.ts";
import { fitsNative } from "./fits-native.ts";
import { JavaParser } from "./java/parser.ts";
import { NativeMatcher } from "./native.ts";
import { Regex, type Template } from "./regex.ts";
import { Scanner } from "./scanner.ts";

/** A pattern with the meaning that Java 17 gives it. Throws a `RegexSyntaxError`. */
export function compileJavaRegex(pattern: string): Regex {
  return new Regex(new JavaParser(pattern).parse(), "skip");
}

/** A plain RegExp whose `test` is Java's `find`, to hand to users. Throws a `RegexSyntaxError` if there is none. */
export function javaRegExp(pattern: string): RegExp {
  const { tree } = new JavaParser(pattern).parse();
  if (!fitsNative(tree)) {
    throw new RegexSyntaxError("it has no JavaScript equivalent; avoid groups in repeats, and repeats of empty text");
  }
  return new RegExp(new NativeMatcher(tree, "search", false).regexp, "v");
}

/** A replacement as `Matcher.replaceAll` reads it: `$1`, `${name}` and `\$`. Throws a `RegexSyntaxError`. */
export function javaTemplate(regex: Regex, replacement: string): Template {
  const scanner = new Scanner(replacement);
  const parts: (string | number)[] = [];
  while (!scanner.done) {
    if (scanner.take("$")) parts.push(groupReference(regex, scanner));
    else if (scanner.take("\\")) parts.push(scanner.next("a backslash has nothing to escape"));
    else parts.push(scanner.read(/[^\\$]+/y)?.[0] ?? "");
  }
  return parts;
}

/** `String.split`: an empty match at the start cuts nothing off, and empty pieces at the end are dropped. */
export function javaSplit(regex: Regex, text: string): string[] {
  const pieces: string[] = [];
  let from = 0;
  regex.forEachMatch(text, ({ 0: separator, index }) => {
    if (index === 0 && separator === "") return;
    pieces.push(text.slice(from, index));
    from = index + separator.length;
  });
  if (from === 0) return [text];
  pieces.push(text.slice(from));
  while (pieces.at(-1) === "") pieces.pop();
  return pieces;
}

function groupReference(regex: Regex, scanner: Scanner): number {
  const start = scanner.at - 1;
  const name = scanner.read(/\{([a-zA-Z\d]+)\}/y)?.[1];
  if (name) return regex.groupNames.get(name) ?? scanner.fail(`the regex has no group named "${name}"`, start);
  const index = scanner.groupNumber(regex.groupCount);
  if (index === undefined) return scanner.fail('"$" needs a group after it; write "\\$" for a dollar sign', start);
  return index > regex.groupCount ? scanner.fail(`the regex has no group ${index}`, start) : index;
}
