import { batch, computed, signal } from "@preact/signals";
import { createRef } from "preact";
import type { EditorHandle } from "../editor/config-editor.tsx";
import type { ConfigFile, InputFile } from "../protocol/files.ts";
import { call, isServerGone } from "./server.ts";
import { recall, remember } from "./storage.ts";
import { showError, showToast, withdrawAction } from "./toast.ts";
import { closeDialog, dialog } from "./view.ts";

/** What a reload brings back. */
interface UnsavedEdits {
  session: string;
  inputName: string;
  text: string;
  base: string | null;
}

export const input = signal<InputFile | undefined>(undefined);
export const configPath = signal("");
export const configText = signal("");
export const draftNotes = signal<string[]>([]);
/** The file as the edits started from it; null if there was none. Saving replaces only this text. */
const base = signal<string | null>(null);
/** Set when another program has changed the file under unsaved edits. A null `text` says that it is gone. */
export const changedOnDisk = signal<{ text: string | null } | undefined>(undefined);

export const saveState = computed(() => {
  if (base.value === null) return "new";
  return configText.value === base.value ? "saved" : "edited";
});

/** The text that the server gave, as a draft or from the file. */
const given = signal("");
export const hasUnsavedEdits = computed(() => configText.value !== (base.value ?? given.value));

export const editor = createRef<EditorHandle>();

let sessionId = "";
let areEditsKept = true;
let saving: Promise<unknown> = Promise.resolve();

export function openConfig(session: string, file: InputFile, { path, text, onDisk, notes }: ConfigFile): void {
  const kept = recall<UnsavedEdits>(`edits ${path}`);
  // Another run of the command may use this port and name for another file.
  const fits = kept?.session === session || (kept?.inputName === file.name && kept.base === onDisk);
  // The page may have been left before the answer to a save came.
  const edits = fits && kept?.text !== onDisk ? kept : undefined;
  withdrawAction();
  sessionId = session;
  input.value = file;
  configPath.value = path;
  configText.value = edits?.text ?? text;
  given.value = text;
  draftNotes.value = notes;
  base.value = edits ? edits.base : onDisk;
  changedOnDisk.value = base.value === onDisk ? undefined : { text: onDisk };
  if (configText.value === text) return;
  showToast({
    text: "Your unsaved edits are back.",
    action: { label: "Discard them", run: () => (onDisk === null ? editor.current?.replaceText(text) : load(onDisk)) },
  });
}

export function edit(text: string): void {
  configText.value = text;
  withdrawAction();
  keepEdits();
}

function keepEdits(): void {
  const edits: UnsavedEdits = {
    session: sessionId,
    inputName: input.value?.name ?? "",
    text: configText.value,
    base: base.value,
  };
  areEditsKept = remember(`edits ${configPath.value}`, saveState.value === "saved" ? undefined : edits);
}

/** Asks before the page is left with edits that it could not bring back. With no server, it cannot even load again. */
export function guardEdits(): void {
  window.addEventListener("beforeunload", (event) => {
    if (hasUnsavedEdits.value && (!areEditsKept || isServerGone.value)) event.preventDefault();
  });
}

/** Takes the file's text in place of the edits, which Undo brings back. */
export function load(text: string): void {
  batch(() => {
    base.value = text;
    endConflict();
    editor.current?.replaceText(text);
    edit(text);
  });
}

function endConflict(): void {
  changedOnDisk.value = undefined;
  if (dialog.value === "conflict") closeDialog();
}

/** Says whether it saved. `over` is a text on disk that the user has agreed to replace. */
export function save(over?: { text: string | null }): Promise<boolean> {
  const [file, text] = [input.value, configText.value];
  // One at a time, or a second would take the first's text for another editor's.
  const saved = saving.then(() => file !== undefined && input.value === file && saveNow(file, text, over));
  saving = saved;
  return saved;
}

async function saveNow(file: InputFile, text: string, over: { text: string | null } | undefined): Promise<boolean> {
  try {
    const reply = await call("save", { input: file.id, text, base: over ? over.text : base.value });
    if (input.value !== file) return reply.status === "saved";
    if (reply.status === "conflict") {
      changedOnDisk.value = { text: reply.onDisk };
      dialog.value = "conflict";
      return false;
    }
    base.value = text;
    configPath.value = reply.path;
    endConflict();
    keepEdits();
    showToast({ text: `Saved ${reply.path}.` });
    return true;
  } catch (error) {
    showError(error);
    return false;
  }
}

export async function draftAgain(): Promise<void> {
  const file = input.value;
  if (!file) return;
  try {
    const { text, notes } = await call("draft", { input: file.id });
    if (input.value !== file) return;
    editor.current?.replaceText(text);
    draftNotes.value = notes;
    showToast({ text: `Drafted a config for ${file.name}.`, action: { label: "Undo", run: undoEdit } });
  } catch (error) {
    showError(error);
  }
}

export function undoEdit(): void {
  editor.current?.undo();
}

/** Looks at the file whenever the user comes back, perhaps from another editor. */
export function watchDisk(): void {
  window.addEventListener("focus", () => {
    saving = saving.then(compareWithDisk);
  });
}

async function compareWithDisk(): Promise<void> {
  const [file, known] = [input.value, base.value];
  if (!file) return;
  // Saving checks again, and reports a failure.
  const reply = await call("onDisk", { input: file.id }).catch(() => undefined);
  if (!reply || input.value !== file || base.value !== known) return;
  if (reply.text === known) endConflict();
  else if (reply.text !== null && (saveState.value === "saved" || reply.text === configText.value)) {
    load(reply.text);
    showToast({ text: `Loaded ${configPath.value}, which was changed elsewhere.` });
  } else changedOnDisk.value = reply;
}
