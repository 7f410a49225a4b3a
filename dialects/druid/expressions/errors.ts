/** An expression cannot be read, or cannot be computed for one event. */
export class ExpressionError extends Error {
  override name = "ExpressionError";
  readonly code = "expression_failed";
  /** Whether the message already quotes the part of the expression that failed. */
  quotesSource = false;
}

export function fail(message: string): never {
  throw new ExpressionError(message);
}

/** Puts `source` before an error's message, unless the message already quotes a smaller part of the expression. */
export function quoteSource(error: unknown, source: string): unknown {
  if (error instanceof ExpressionError && !error.quotesSource) {
    error.message = `${source.length > 80 ? `${source.slice(0, 79)}…` : source}: ${error.message}`;
    error.quotesSource = true;
  }
  return error;
}
