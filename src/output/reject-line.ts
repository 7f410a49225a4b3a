import type { Reject } from "../lib/errors.ts";

/** A reject as a line of NDJSON. A record that is not valid text is kept whole, as `raw_base64` in place of `raw`. */
export function rejectLine({ raw, ...rest }: Reject): string {
  const kept = typeof raw === "string" ? { raw } : { raw_base64: Buffer.from(raw).toString("base64") };
  return `${JSON.stringify({ ...rest, source: rest.source ?? null, ...kept })}\n`;
}
