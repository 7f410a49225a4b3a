export interface StepStats {
  /** The step's place in the config, as in a diagnostic; empty for what belongs to no step. */
  position: string;
  step: string;
  warnings: number;
  filtered: number;
  rejected: number;
}

/** At every moment, `read + added = emitted + duplicates + filtered + rejected`. */
export interface Stats {
  /** Records whose fate is settled. Blank lines and CSV headers are no records. */
  read: number;
  /** Events beyond one for each record, from `explode`. */
  added: number;
  emitted: number;
  duplicates: number;
  filtered: number;
  rejected: number;
  warnings: number;
  /** Before decompression. */
  bytesRead: number;
  steps: StepStats[];
}
