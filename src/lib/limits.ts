/** What one record may cost. A record past a limit is rejected. */
export interface Limits {
  /** Size of a record, in bytes. */
  recordBytes: number;
  /** Nesting of arrays and objects. */
  depth: number;
  /** Regex work in one step, in milliseconds. */
  regexMs: number;
  /** Time in one snippet, in milliseconds. */
  snippetMs: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  recordBytes: 16 * 1024 * 1024,
  depth: 256,
  regexMs: 1000,
  snippetMs: 10_000,
};
