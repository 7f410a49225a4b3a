import { codeAt } from "../char-codes.ts";

/** Stores the longest match of a field between `at` and `limit` in the reader's `Parts`. Returns its end, or -1. */
export type FieldMatcher = (text: string, at: number, limit: number) => number;

export const SPACE = 32;

/** The digit at a place before `limit`, or -1. */
export function digitAt(text: string, at: number, limit: number): number {
  if (at >= limit) return -1;
  const digit = codeAt(text, at) - 48;
  return digit >= 0 && digit <= 9 ? digit : -1;
}

/** The number in the two places from `at`, both before `limit`, or -1. */
export function pairAt(text: string, at: number, limit: number): number {
  if (at + 2 > limit) return -1;
  const tens = codeAt(text, at) - 48;
  const ones = codeAt(text, at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -1;
}

export function isAt(text: string, at: number, limit: number, code: number): boolean {
  return at < limit && codeAt(text, at) === code;
}

/** Where the run of digits from `at` ends. */
export function digitsEnd(text: string, at: number, limit: number): number {
  let end = at;
  while (digitAt(text, end, limit) >= 0) end++;
  return end;
}

/** The digits of a fraction of a second, as whole microseconds. */
export function microsAt(text: string, start: number, end: number): number {
  let micros = 0;
  for (let at = start; at < start + 6; at++) micros = micros * 10 + (at < end ? codeAt(text, at) - 48 : 0);
  return micros;
}
