import { signal } from "@preact/signals";
import { messageOf } from "./server.ts";

const SHOWN_MS = 6000;

export interface Toast {
  text: string;
  /** An error stays until it is dismissed. */
  isError?: boolean;
  action?: { label: string; run(): void };
}

export const toast = signal<Toast | undefined>(undefined);

export function showToast(shown: Toast): void {
  toast.value = shown;
  if (shown.isError) return;
  setTimeout(() => {
    if (toast.value === shown) toast.value = undefined;
  }, SHOWN_MS);
}

/** An action such as Undo is meant for the text as it was when it was offered. */
export function withdrawAction(): void {
  if (toast.peek()?.action) toast.value = undefined;
}

export function showError(error: unknown): void {
  showToast({ text: messageOf(error), isError: true });
}
