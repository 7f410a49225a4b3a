import { batch, signal } from "@preact/signals";
import { sizeText } from "../../src/lib/size-text.ts";
import type { InputFile, Session } from "../protocol/files.ts";
import { input, openConfig } from "./config.ts";
import { clearResults } from "./results.ts";
import { call, messageOf, upload } from "./server.ts";
import { recall, remember } from "./storage.ts";
import { showError } from "./toast.ts";
import { dialog, resetView } from "./view.ts";

export const session = signal<Session | undefined>(undefined);
/** Why there is no session. */
export const startFailure = signal<string | undefined>(undefined);
/** The name of the file that is being uploaded or opened. */
export const opening = signal<string | undefined>(undefined);

let latestOpening: AbortController | undefined;

export async function start(): Promise<void> {
  try {
    const started = await call("session", {});
    const last = recall<{ session: string; input: string }>("input");
    const first =
      started.inputs.find(({ id }) => last?.session === started.id && last.input === id) ??
      started.inputs.find(({ kind }) => kind === "named");
    batch(() => {
      session.value = started;
      if (first) openInput(first);
    });
  } catch (error) {
    startFailure.value = messageOf(error);
  }
}

export function openInput(file: InputFile): Promise<void> {
  return open(file.name, async () => file);
}

export function openDropped(file: File): Promise<void> {
  return open(file.name, async (signal) => {
    const { maxUploadBytes } = session.value as Session;
    if (file.size > maxUploadBytes) {
      throw new Error(
        `${file.name} has ${sizeText(file.size)}, and a dropped file may have ${sizeText(maxUploadBytes)}. ` +
          "Name it on the command line instead, where it may have any size: eventmill playground FILE",
      );
    }
    const uploaded = await upload(file, { signal });
    session.value = await call("session", {}, { signal });
    return uploaded;
  });
}

export function cancelOpening(): void {
  latestOpening?.abort();
  opening.value = undefined;
}

async function open(name: string, find: (signal: AbortSignal) => Promise<InputFile>): Promise<void> {
  cancelOpening();
  latestOpening = new AbortController();
  const { signal } = latestOpening;
  opening.value = name;
  dialog.value = undefined;
  try {
    const file = await find(signal);
    if (file.id === input.value?.id) return;
    const config = await call("open", { input: file.id }, { signal });
    const { id } = session.value as Session;
    remember("input", { session: id, input: file.id });
    batch(() => {
      resetView();
      clearResults();
      openConfig(id, file, config);
    });
  } catch (error) {
    if (!signal.aborted) showError(error);
  } finally {
    if (!signal.aborted) opening.value = undefined;
  }
}
