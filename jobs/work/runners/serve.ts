import type { Address, StorageOptions } from "../../storage/storage.ts";
import { failureOf } from "../job.ts";
import type { StageRequest } from "../stage.ts";
import type { FromRemote, ToRemote } from "./remote-runner.ts";
import type { Runner } from "./runner.ts";

/** The thread's or child's end of a `RemoteChannel`. Returns the listener for its messages. */
export function serve(runner: Runner, send: (message: FromRemote) => void): (message: ToRemote) => Promise<void> {
  /** Messages copy the options. Equal ones are made one object again, so that they share a client. */
  const knownOptions = new Map<string, StorageOptions>();
  let controller = new AbortController();

  async function stage(request: StageRequest): Promise<void> {
    controller = new AbortController();
    for (const address of [request.input as Address, request.output]) {
      const text = JSON.stringify(address.options);
      address.options = knownOptions.get(text) ?? address.options;
      knownOptions.set(text, address.options);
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
