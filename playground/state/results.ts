import { batch, computed, effect, signal } from "@preact/signals";
import type { Preview, Problem, Result, Sample } from "../protocol/results.ts";
import { configText, input } from "./config.ts";
import { call, messageOf } from "./server.ts";
import { atStep, sampleSize } from "./view.ts";

/** Long enough to skip the keys of a quickly typed word. */
const TYPING_PAUSE_MS = 70;

export interface Shown {
  result: Result;
  /** What gave the result. Traces, summaries and queries use this too, so that they agree with the table. */
  sample: Sample;
  at: string | undefined;
}

/** The last good result. */
export const shown = signal<Shown | undefined>(undefined);
/** The latest problems, and the text that they are in. */
export const checked = signal<{ text: string; problems: Problem[] }>({ text: "", problems: [] });
/** Why the latest config gave no result: it has an error, or its run failed with this message. */
export const staleness = signal<{ failure?: string } | undefined>(undefined);
export const isRunning = signal(false);
export const isCurrent = computed(() => !staleness.value && shown.value?.sample.config === configText.value);

const attempt = signal(0);

export function runAgain(): void {
  attempt.value++;
}

export function clearResults(): void {
  shown.value = undefined;
  staleness.value = undefined;
  checked.value = { text: "", problems: [] };
}

export function followEdits(): void {
  let lastText = "";
  effect(() => {
    if (!input.value) return undefined;
    const sample = { input: input.value.id, config: configText.value, records: sampleSize.value };
    const at = atStep.value;
    void attempt.value;
    const stop = new AbortController();
    const timer = setTimeout(() => preview(sample, at, stop.signal), sample.config === lastText ? 0 : TYPING_PAUSE_MS);
    lastText = sample.config;
    isRunning.value = true;
    return () => {
      clearTimeout(timer);
      stop.abort();
    };
  });
}

async function preview(sample: Sample, at: string | undefined, signal: AbortSignal): Promise<void> {
  const { problems, result, failure } = await ask(sample, at, signal);
  if (signal.aborted) return;
  if (result && !hasTableAt(result, at)) {
    atStep.value = undefined;
    return;
  }
  batch(() => {
    checked.value = { text: sample.config, problems };
    if (result) shown.value = { result, sample, at };
    staleness.value = result ? undefined : { failure };
  });
  if (!result) await showStaleAt(at, signal);
  if (!signal.aborted) isRunning.value = false;
}

/** While the config is broken, the steps that can be picked are those of the last good one. */
async function showStaleAt(at: string | undefined, signal: AbortSignal): Promise<void> {
  const last = shown.value;
  if (!last || last.at === at || !hasTableAt(last.result, at)) return;
  const { result } = await ask(last.sample, at, signal);
  if (result && !signal.aborted) shown.value = { result, sample: last.sample, at };
}

function ask(sample: Sample, at: string | undefined, signal: AbortSignal): Promise<Preview & { failure?: string }> {
  return call("preview", { ...sample, at }, { signal }).catch((error) => ({ problems: [], failure: messageOf(error) }));
}

function hasTableAt({ steps }: Result, at: string | undefined): boolean {
  return at === undefined || steps.some(({ position, passed }) => position === at && passed !== undefined);
}
