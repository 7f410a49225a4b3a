/** Where the bytes of one output go: a stream, a file, or an object in a bucket. Calls come one at a time. */
export interface ByteSink {
  write(chunk: Buffer): Promise<void>;
  /** Resolves when every byte is written. */
  end(): Promise<void>;
  /** Called when the output will not be completed. Never rejects. */
  abort?(): Promise<void>;
}

/** How a sink reports a failure that comes between writes, as when a stream is closed. */
export type OnFailure = (error: unknown) => void;
