/** The whole match, then each group's text; `undefined` for a group that took no part. */
export interface Match extends ReadonlyArray<string | undefined> {
  readonly 0: string;
  readonly index: number;
}

/** Where a match may lie: anywhere from `from` on, at `from`, from there to the end, or at `from` and not empty. */
export type Mode = "search" | "match" | "fullmatch" | "advance";

export interface Matcher {
  exec(text: string, from: number): Match | null;
  test(text: string): boolean;
}
