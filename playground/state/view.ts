import { signal } from "@preact/signals";
import type { MenuTarget } from "../menu/target.ts";
import type { OutputFormat } from "../protocol/calls.ts";
import type { RecordRef } from "../protocol/results.ts";
import { remembered } from "./storage.ts";

export type Tab = "events" | "columns" | "sql";
export type ListName = "written" | "duplicates" | "filtered" | "rejected" | "warnings";
export type DialogName = "open" | "run" | "commands" | "keys" | "keep" | "conflict";

export const SAMPLE_SIZES = [1000, 10_000];

export const tab = signal<Tab>("events");
export const list = signal<ListName>("written");
/** The position of the step whose events are shown. Unset for the config's result. */
export const atStep = signal<string | undefined>(undefined);
export const picked = signal<{ record: RecordRef; item?: number[] } | undefined>(undefined);
export const menu = signal<MenuTarget | undefined>(undefined);
export const dialog = signal<DialogName | undefined>(undefined);
/** Unset until the user chooses one. */
export const timeColumn = signal<string | undefined>(undefined);
/** Of a whole run, and so of the copied code. Unset for no file. */
export const outputFormat = signal<OutputFormat | undefined>(undefined);
export const sampleSize = remembered("sample size", 10_000);

export function resetView(): void {
  tab.value = "events";
  list.value = "written";
  atStep.value = undefined;
  picked.value = undefined;
  menu.value = undefined;
  timeColumn.value = undefined;
}

export function closeDialog(): void {
  dialog.value = undefined;
}
