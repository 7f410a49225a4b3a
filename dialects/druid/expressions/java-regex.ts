import { RegexSyntaxError } from "../../../src/lib/regex/errors.ts";
import { guarded } from "../../../src/lib/regex/guard.ts";
import { compileJavaRegex, javaSplit, javaTemplate } from "../../../src/lib/regex/java.ts";
import type { Regex, Template } from "../../../src/lib/regex/regex.ts";
import type { Scope } from "./builtin.ts";
import { fail } from "./errors.ts";

/** A Java regex whose every call falls under `limits.regexMs`. */
export class LimitedRegex {
  private readonly regex: Regex;

  constructor(pattern: string) {
    this.regex = explaining(`the regex "${pattern}"`, () => compileJavaRegex(pattern));
  }

  checkGroup(group: number): void {
    if (group < 0 || group > this.regex.groupCount)
      fail(`there is no group ${group}: the regex has ${this.regex.groupCount}`);
  }

  template(replacement: string): Template {
    return explaining(`the replacement "${replacement}"`, () => javaTemplate(this.regex, replacement));
  }

  test(text: string, scope: Scope): boolean {
    return this.limited(text, scope, () => this.regex.test(text));
  }

  /** A group of the first match. */
  extract(text: string, group: number, scope: Scope): string | null {
    return this.limited(text, scope, () => this.regex.search(text))?.[group] ?? null;
  }

  matchesWhole(text: string, scope: Scope): boolean {
    return this.limited(text, scope, () => this.regex.fullmatch(text)) !== null;
  }

  replace(text: string, template: Template, scope: Scope): string {
    return this.limited(text, scope, () => this.regex.replace(text, template, scope.origin.limits));
  }

  split(text: string, scope: Scope): string[] {
    return this.limited(text, scope, () => javaSplit(this.regex, text));
  }

  private limited<Result>(text: string, scope: Scope, work: () => Result): Result {
    return guarded(this.regex, text, scope.origin.limits.regexMs, work);
  }
}

function explaining<Result>(what: string, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    if (error instanceof RegexSyntaxError) fail(`in ${what}: ${error.message}`);
    throw error;
  }
}
