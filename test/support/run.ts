import { runPipeline, TOKEN } from "../../api/index.ts";

/** Everything that a run gives: events without tokens, rejects, warnings, the error that ended it, and its counts. */
export async function outcome(config, input, options = {}) {
  const rejects = [];
  const warnings = [];
  const items = [];
  const hooks = { onReject: (reject) => rejects.push(reject), onWarning: (warning) => warnings.push(warning) };
  const run = runPipeline(config, input, { int64: "bigint", ...hooks, ...options });
  let error: unknown;
  try {
    for await (const item of run) items.push(item);
  } catch (caught) {
    error = caught;
  }
  const codes = warnings.map(({ code }) => code);
  return { items, events: items.map(withoutToken), rejects, warnings, codes, error, stats: run.stats };
}

export function withoutToken(item) {
  if (typeof item === "string") return item;
  const { [TOKEN]: _token, ...event } = item;
  return event;
}

/** The content in chunks of the given sizes, in turn, through one buffer that is reused as a careless caller would. */
export async function* inChunks(content, sizes = [1]) {
  const bytes = Buffer.from(content);
  const reused = Buffer.alloc(Math.max(...sizes));
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = bytes.copy(reused, 0, at, at + sizes[turn % sizes.length]);
    at += size;
    yield reused.subarray(0, size);
    reused.fill(0);
  }
}

export const ndjson = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join("");

export const numbered = (count) => Array.from({ length: count }, (_, n) => ({ n }));

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
