import type { ServerResponse } from "node:http";
import type { CallError, Progress } from "../../../playground/protocol/calls.ts";
import { EventmillError, messageOf } from "../../../src/lib/errors.ts";

const JSON_LINES = "application/x-ndjson; charset=utf-8";

/** A request that is not served, and the HTTP status that says why. */
export class Refusal extends EventmillError {
  constructor(
    readonly status: number,
    code: string,
    message: string,
  ) {
    super(code, message);
  }
}

export interface CallContext {
  /** Aborted when the page closes the request. */
  signal: AbortSignal;
  onProgress(progress: Progress): void;
}

/** Writes the lines of a call's answer. A reply that is a `Buffer` is JSON already. */
export async function answer(response: ServerResponse, work: (context: CallContext) => Promise<object>): Promise<void> {
  const cancel = new AbortController();
  response.once("close", () => response.writableEnded || cancel.abort());
  response.setHeader("content-type", JSON_LINES);
  const reply = await work({
    signal: cancel.signal,
    onProgress(progress) {
      // Only the latest progress matters, so none is queued for a page that has stopped reading.
      if (!response.writableEnded && !response.writableNeedDrain) response.write(`${JSON.stringify({ progress })}\n`);
    },
  });
  // Not corked: Node 22 and 24 would cut the response off after its first write.
  response.write('{"reply":');
  response.write(Buffer.isBuffer(reply) ? reply : JSON.stringify(reply));
  response.end("}\n");
}

/**
 * Ends a response with an error. A call that was understood and then failed has the status 200, as it must once
 * progress has been sent.
 */
export function answerError(response: ServerResponse, thrown: unknown, form: "json" | "text"): void {
  if (response.writableEnded) return;
  const { code } = Object(thrown);
  const error: CallError = { code: typeof code === "string" ? code : "internal", message: messageOf(thrown) };
  if (!response.headersSent) {
    const otherwise = form === "json" ? 200 : 500;
    response.writeHead(thrown instanceof Refusal ? thrown.status : otherwise, {
      "content-type": form === "json" ? JSON_LINES : "text/plain; charset=utf-8",
    });
  }
  response.end(`${form === "json" ? JSON.stringify({ error }) : error.message}\n`);
}
