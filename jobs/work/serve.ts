import type { Place } from "../storage/place.ts";
import type { S3Options } from "../types.ts";
import { failureOf } from "./job.ts";
import type { FromRemote, ToRemote } from "./remote-runner.ts";
import type { Runner } from "./runner.ts";
import type { StageRequest } from "./stage.ts";

/** The far end of a `Remote`. Gives the listener for its messages. */
export function serve(runner: Runner, send: (message: FromRemote) => void): (message: ToRemote) => Promise<void> {
  /** Equal settings become one object again, and so share a client. */
  const s3Settings = new Map<string, S3Options>();
  let controller = new AbortController();

  async function stage(request: StageRequest): Promise<void> {
    controller = new AbortController();
    for (const place of [request.input as Place, request.output]) {
      const text = JSON.stringify(place.s3);
      place.s3 = s3Settings.get(text) ?? place.s3;
      s3Settings.set(text, place.s3);
    }
    try {
      const staged = await runner.stage(request, {
        signal: controller.signal,
        onWarning: (warning) => send({ warning }),
        onBytes: (bytes) => send({ bytes }),
      });
      send({ staged });
    } catch (error) {
      send({ error: failureOf(request.name, error) });
    }
  }

  return async (message) => {
    if (message === "abort") controller.abort();
    else if (message !== "close") await stage(message);
    // On a thread this ends the thread alone, whatever a user's steps have left open.
    else await runner.close().finally(() => process.exit());
  };
}
