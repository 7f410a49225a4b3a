import { SourceError } from "../lib/errors.ts";

/** What a decoder throws. It knows neither the source nor the format's name; `blame` adds them. */
export class Damage extends Error {
  constructor(
    readonly kind: "truncated" | "corrupt" | "unsupported",
    detail = "",
  ) {
    super(detail);
  }
}

/** Turns `Damage` into the error that users see, and leaves any other error as it is. */
export function blame(error: unknown, source: string | undefined, format: string): unknown {
  if (!(error instanceof Damage)) return error;
  const again = "The records before that point were read; get a fresh copy for the rest.";
  const problems = {
    truncated: `is cut short. ${again}`,
    corrupt: `is corrupt (${error.message}). ${again}`,
    unsupported: `cannot be read: ${error.message}.`,
  };
  return new SourceError(`source_${error.kind}`, source, `the ${format} data ${problems[error.kind]}`);
}
