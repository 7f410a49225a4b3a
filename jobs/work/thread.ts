// The entry of a thread that stages inputs for a ThreadRunner.
import { parentPort, workerData } from "node:worker_threads";
import type { Place } from "../places/place.ts";
import type { S3Options } from "../types.ts";
import { failureOf } from "./job.ts";
import { LocalRunner } from "./runner.ts";
import type { StageRequest } from "./stage.ts";
import type { FromThread, ToThread } from "./thread-runner.ts";

const runner = new LocalRunner(workerData);
/** Equal settings become one object again, and so share a client. */
const s3Settings = new Map<string, S3Options>();
let controller = new AbortController();

const send = (message: FromThread) => parentPort?.postMessage(message);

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

parentPort?.on("message", async (message: ToThread) => {
  if (message === "abort") controller.abort();
  else if (message !== "close") await stage(message);
  // This ends the thread alone, whatever a user's steps have left open.
  else await runner.close().finally(() => process.exit());
});
