/** An expression cannot be read, or cannot be computed for one event. */
export class ExpressionError extends Error {
  override name = "ExpressionError";
  readonly code = "expression_failed";
  /** Whether the message already quotes the part of the expression that failed. */
  located = false;
}

export function fail(message: string): never {
  throw new ExpressionError(message);
}

/** Makes an error quote `source`, unless a smaller part of the expression has already been blamed. */
export function locate(error: unknown, source: string): unknown {
  if (error instanceof ExpressionError && !error.located) {
    error.message = `${source.length > 80 ? `${source.slice(0, 79)}…` : source}: ${error.message}`;
    error.located = true;
  }
  return error;
}
