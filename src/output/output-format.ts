/** A file format that events can be written in. Each has a file in `formats/`. */
export interface OutputFormat {
  readonly name: string;
  /** With its dot. */
  readonly extension: string;
  /** The content type of an object in a bucket. */
  readonly mediaType: string;
  /**
   * Whether events cannot be read back until the encoder has ended, as in a file with a footer. Their dedupe keys are
   * then stored only after that, and the encoder may keep the batches that it is given.
   */
  readonly holdsEventsBack: boolean;
  /** Starts one output, whose bytes go to `write`. */
  createEncoder(write: (bytes: Buffer) => Promise<void>): Encoder;
}

/**
 * Turns JSON lines into the bytes of one output. A job recovers from a crash by encoding again and comparing, so the
 * same lines must give the same bytes, however they are cut into batches.
 */
export interface Encoder {
  /** Takes whole lines, each with its newline. */
  write(lines: Buffer): Promise<void>;
  /** Writes whatever is held back. */
  end(): Promise<void>;
}
