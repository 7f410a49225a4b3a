/** Decides which output each event goes to. */
export interface Router {
  /** The outputs that are written even if no event goes to them. Any other is opened for its first event. */
  readonly fixedOutputs: readonly string[];
  /** Splits whole JSON lines among named outputs, keeping their order within each. */
  split(lines: Buffer): Iterable<readonly [name: string, lines: Buffer]>;
}

/** Sends every event to one output, whose name is empty. */
export const singleOutput: Router = { fixedOutputs: [""], split: (lines) => [["", lines]] };
