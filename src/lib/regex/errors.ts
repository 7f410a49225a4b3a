/** A pattern or a replacement that its dialect refuses, or that has no exact translation. */
export class RegexSyntaxError extends SyntaxError {
  override name = "RegexSyntaxError";
}

/** Matching one record passed a limit. It rejects that record. */
export class RegexLimitError extends Error {
  override name = "RegexLimitError";

  constructor(
    readonly code: "regex_timeout" | "regex_overflow",
    message: string,
  ) {
    super(message);
  }
}
