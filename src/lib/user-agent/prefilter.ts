import { codeAt } from "../char-codes.ts";
import { requiredLiterals } from "./literals.ts";

/** A pattern's choices are bits of one integer. Any further ones are not checked. */
const MOST_CHOICES = 30;

interface Literal {
  readonly text: string;
  /** In pairs: a pattern's index, and the bit of the choice that this literal meets. */
  readonly meets: number[];
}

/** Finds, in one pass over a text, the few of many patterns that could match it: those whose literals it holds. */
export class Prefilter {
  /** For each pattern, a bit for each of its choices. */
  private readonly required: Int32Array;
  private readonly unmet: Int32Array;
  /** By their first two characters. */
  private readonly literals: (Literal[] | undefined)[] = new Array(128 * 128).fill(undefined);

  constructor(sources: readonly string[]) {
    this.required = new Int32Array(sources.length);
    this.unmet = new Int32Array(sources.length);
    for (const [pattern, source] of sources.entries()) {
      for (const [at, choice] of requiredLiterals(source).slice(0, MOST_CHOICES).entries()) {
        this.required[pattern] |= 1 << at;
        for (const text of choice) this.literal(text).meets.push(pattern, 1 << at);
      }
    }
  }

  /** The indexes of the patterns that may match, in order. */
  candidates(text: string): number[] {
    const { unmet } = this;
    const lower = text.toLowerCase();
    unmet.set(this.required);
    for (let at = 0; at < lower.length - 1; at++) {
      const literals = this.literals[pairAt(lower, at)];
      if (literals === undefined) continue;
      for (const { text: literal, meets } of literals) {
        if (!holdsAt(lower, literal, at)) continue;
        for (let pair = 0; pair < meets.length; pair += 2) unmet[meets[pair]] &= ~meets[pair + 1];
      }
    }
    const candidates: number[] = [];
    for (let pattern = 0; pattern < unmet.length; pattern++) if (unmet[pattern] === 0) candidates.push(pattern);
    return candidates;
  }

  private literal(text: string): Literal {
    const alike = this.literals[pairAt(text, 0)] ?? [];
    this.literals[pairAt(text, 0)] = alike;
    return alike.find((known) => known.text === text) ?? alike[alike.push({ text, meets: [] }) - 1];
  }
}

function pairAt(text: string, at: number): number {
  return ((codeAt(text, at) & 127) << 7) | (codeAt(text, at + 1) & 127);
}

/** `startsWith`, from the far end, where literals that begin alike differ. */
function holdsAt(text: string, literal: string, start: number): boolean {
  if (start + literal.length > text.length) return false;
  for (let at = literal.length - 1; at >= 0; at--) if (codeAt(text, start + at) !== codeAt(literal, at)) return false;
  return true;
}
