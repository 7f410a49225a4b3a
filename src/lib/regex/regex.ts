import { DEFAULT_LIMITS, type Limits } from "../limits.ts";
import { TextBuilder } from "../values/text-builder.ts";
import { type Reach, worstSteps } from "./cost.ts";
import { fitsNative } from "./fits-native.ts";
import { after, RegexInterpreter } from "./interpreter.ts";
import type { Match, Matcher, Mode } from "./matcher.ts";
import { isAscii, NativeMatcher } from "./native.ts";
import type { Pattern } from "./tree.ts";

/** A replacement: literal texts, and the numbers of groups. */
export type Template = readonly (string | number)[];

/** Below the slowest rate measured for each engine. */
const STEPS_PER_MS = { native: 100_000, interpreted: 5000 };

/** A compiled pattern of either dialect. Its methods have no time limit: see `guard.ts`. */
export class Regex {
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
  private readonly native: boolean;
  private readonly searcher = this.matchers("search");
  private readonly starter = this.matchers("match");
  private readonly whole = this.matchers("fullmatch");
  private readonly advancer = this.matchers("advance");
  private readonly safe = { anchored: { limitMs: -1, length: 0 }, anywhere: { limitMs: -1, length: 0 } };

  constructor(
    readonly pattern: Pattern,
    /** After an empty match Python looks for a longer one in the same place; Java moves on. */
    private readonly afterEmptyMatch: "retry" | "skip",
  ) {
    this.groupCount = pattern.groupCount;
    this.groupNames = pattern.groupNames;
    this.native = fitsNative(pattern.tree);
  }

  /** Whether it matches anywhere. */
  test(text: string): boolean {
    return this.searcher.for(text).test(text);
  }

  testStart(text: string): boolean {
    return this.starter.for(text).test(text);
  }

  search(text: string): Match | null {
    return this.searcher.for(text).exec(text, 0);
  }

  fullmatch(text: string): Match | null {
    return this.whole.for(text).exec(text, 0);
  }

  /** Visits the matches that do not overlap, from left to right. */
  forEachMatch(text: string, visit: (match: Match) => void): void {
    const searcher = this.searcher.for(text);
    let advancer: Matcher | undefined;
    for (let from = 0; from <= text.length; ) {
      let match = searcher.exec(text, from);
      if (match === null) return;
      visit(match);
      from = match.index;
      if (match[0] === "" && this.afterEmptyMatch === "retry") {
        advancer ??= this.advancer.for(text);
        match = advancer.exec(text, from);
        if (match) visit(match);
      }
      from = match?.[0] ? from + match[0].length : after(text, from);
    }
  }

  /** Replaces every match. A group that took no part gives no text. */
  replace(text: string, template: Template, limits: Readonly<Limits> = DEFAULT_LIMITS): string {
    const result = new TextBuilder(limits);
    let copied = 0;
    this.forEachMatch(text, (match) => {
      result.add(text.slice(copied, match.index));
      for (const part of template) result.add(typeof part === "string" ? part : (match[part] ?? ""));
      copied = match.index + match[0].length;
    });
    return result.finish() + text.slice(copied);
  }

  /** The longest text that is sure to match within `limitMs`, whatever it holds. -1 if not even empty text is. */
  safeLength(limitMs: number, reach: Reach): number {
    const safe = this.safe[reach];
    if (safe.limitMs === limitMs) return safe.length;
    const budget = limitMs * STEPS_PER_MS[this.native ? "native" : "interpreted"];
    // A binary search over lengths up to 65,535, in steps of a fifth. Beyond that a timeout costs next to nothing.
    const lengthAt = (rung: number) => Math.floor(2 ** (rung / 4)) - 1;
    let rung = -1;
    for (let leap = 64; leap >= 1; leap /= 2) {
      if (rung + leap <= 64 && worstSteps(this.pattern.tree, lengthAt(rung + leap), reach) <= budget) rung += leap;
    }
    safe.length = lengthAt(rung);
    safe.limitMs = limitMs;
    return safe.length;
  }

  private matchers(mode: Mode): Matchers {
    return new Matchers((ascii) =>
      this.native ? new NativeMatcher(this.pattern.tree, mode, ascii) : new RegexInterpreter(this.pattern, mode),
    );
  }
}

/** One mode's matchers, for ASCII text and for any, each compiled when it is first needed. */
class Matchers {
  private ascii: Matcher | undefined;
  private unicode: Matcher | undefined;

  constructor(private readonly compile: (ascii: boolean) => Matcher) {}

  for(text: string): Matcher {
    if (isAscii(text)) {
      this.ascii ??= this.compile(true);
      return this.ascii;
    }
    this.unicode ??= this.compile(false);
    return this.unicode;
  }
}
