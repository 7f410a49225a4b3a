import { KEY_WORDS } from "../dedupe/store.ts";
import type { Written } from "../row/write-json.ts";
import { bytesAdapter } from "./deliver/adapters.ts";
import { PipelineRun, type Run } from "./run.ts";

export interface KeyedOutput extends Written {
  /** `KEY_WORDS` for each line; unset when the config is not deduplicated. */
  readonly keys: Uint32Array | undefined;
}

/** A run's NDJSON with each event's dedupe key, for jobs that keep their own record of what they have seen. */
export function keyedOutput(run: Run<unknown>): AsyncIterable<KeyedOutput> {
  const { config, deliver } = PipelineRun.internalsOf(run);
  const { outline, dedupes } = config;
  const bytes = bytesAdapter(outline);
  return deliver<KeyedOutput>({
    ...bytes,
    make(events, from) {
      const { text, ends } = bytes.make(events, from);
      const keys = dedupes ? events.keys().slice(KEY_WORDS * from, KEY_WORDS * (from + ends.length)) : undefined;
      return { text, ends, keys };
    },
  });
}
