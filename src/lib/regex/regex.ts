import { DEFAULT_LIMITS, type Limits } from "../limits.ts";
import { canStopRegExp } from "../time-limit.ts";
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
/** Where a RegExp cannot be stopped, it gets only text on which it is sure to take fewer steps than this. */
const MOST_UNSTOPPABLE_STEPS = 1_000_000;

/** A compiled pattern of either dialect. Its methods have no time limit: see `guard.ts`. */
export class Regex {
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
  private readonly native: boolean;
  private readonly searcher: Matchers;
  private readonly starter: Matchers;
  private readonly whole: Matchers;
  private readonly advancer: Matchers;
  private readonly safe = { anchored: { limitMs: -1, length: 0 }, anywhere: { limitMs: -1, length: 0 } };

  constructor(
    readonly pattern: Pattern,
    /** After an empty match Python looks for a longer one in the same place; Java moves on. */
    private readonly afterEmptyMatch: "retry" | "skip",
  ) {
    this.groupCount = pattern.groupCount;
    this.groupNames = pattern.groupNames;
    this.native = fitsNative(pattern.tree);
    this.searcher = this.matchers("search");
    this.starter = this.matchers("match");
    this.whole = this.matchers("fullmatch");
    this.advancer = this.matchers("advance");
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
    const budget = limitMs * STEPS_PER_MS[this.native && canStopRegExp ? "native" : "interpreted"];
    safe.length = this.longestWithin(budget, reach);
    safe.limitMs = limitMs;
    return safe.length;
  }

  private longestWithin(steps: number, reach: Reach): number {
    // A binary search over lengths up to 65,535, in steps of a fifth. Beyond that a timeout costs next to nothing.
    const lengthAt = (rung: number) => Math.floor(2 ** (rung / 4)) - 1;
    let rung = -1;
    for (let leap = 64; leap >= 1; leap /= 2) {
      if (rung + leap <= 64 && worstSteps(this.pattern.tree, lengthAt(rung + leap), reach) <= steps) rung += leap;
    }
    return lengthAt(rung);
  }

  private longestNative(mode: Mode): number {
    if (!this.native) return -1;
    if (canStopRegExp) return Infinity;
    return this.longestWithin(
      MOST_UNSTOPPABLE_STEPS,
      mode === "match" || mode === "fullmatch" ? "anchored" : "anywhere",
    );
  }

  private matchers(mode: Mode): Matchers {
    return new Matchers(this.pattern, mode, this.longestNative(mode));
  }
}

/** One mode's matchers, each compiled when it is first needed. */
class Matchers {
  private ascii: Matcher | undefined;
  private unicode: Matcher | undefined;
  private interpreter: Matcher | undefined;

  constructor(
    private readonly pattern: Pattern,
    private readonly mode: Mode,
    private readonly longestNative: number,
  ) {}

  for(text: string): Matcher {
    if (text.length > this.longestNative) {
      this.interpreter ??= new RegexInterpreter(this.pattern, this.mode);
      return this.interpreter;
    }
    if (isAscii(text)) {
      this.ascii ??= new NativeMatcher(this.pattern.tree, this.mode, true);
      return this.ascii;
    }
    this.unicode ??= new NativeMatcher(this.pattern.tree, this.mode, false);
    return this.unicode;
  }
}
