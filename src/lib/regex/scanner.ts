import { RegexSyntaxError } from "./errors.ts";

/** A cursor over a pattern or a replacement. */
export class Scanner {
  at = 0;

  constructor(readonly text: string) {}

  get done(): boolean {
    return this.at >= this.text.length;
  }

  sees(word: string): boolean {
    return this.text.startsWith(word, this.at);
  }

  take(word: string): boolean {
    const seen = this.sees(word);
    if (seen) this.at += word.length;
    return seen;
  }

  /** Consumes what a sticky RegExp matches here. */
  read(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.at;
    const match = sticky.exec(this.text);
    if (match) this.at = sticky.lastIndex;
    return match;
  }

  /** Consumes one code point; at the end of the text it fails with `problem`. */
  next(problem: string): string {
    return this.read(/./suy)?.[0] ?? this.fail(problem);
  }

  /** Consumes a digit, and as many more as keep the number within `most`: Java's way to read a group's number. */
  groupNumber(most: number): number | undefined {
    let digits = this.read(/\d/y)?.[0];
    if (digits === undefined) return undefined;
    while (/\d/.test(this.text.charAt(this.at)) && Number(digits + this.text[this.at]) <= most) {
      digits += this.text[this.at++];
    }
    return Number(digits);
  }

  fail(problem: string, at = this.at): never {
    const place = at < this.text.length ? `at character ${at + 1}` : "at the end";
    throw new RegexSyntaxError(`${problem}, ${place}`);
  }
}
