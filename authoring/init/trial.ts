import { type Input, runPipeline } from "../../api/pipeline.ts";
import { type Reject, SourceError, type Warning } from "../../src/lib/errors.ts";
import { parseJson } from "../../src/lib/values/parse-json.ts";
import { TOKEN, type ValueObject } from "../../src/lib/values/value.ts";
import type { Stats } from "../../src/run/stats.ts";
import type { DraftStep } from "./draft.ts";

const MOST_EVENTS = 20_000;

/** The result of running some steps on the sample. */
export interface Trial {
  readonly events: ValueObject[];
  readonly stats: Stats;
  readonly warnings: Warning[];
  readonly firstReject: Reject | undefined;
  /** What ended the input early. */
  readonly damage: SourceError | undefined;
}

/**
 * Tests a guess by running the real steps. The sample may be cut anywhere, so damage after an event is not an error.
 */
export async function tryOut(steps: readonly DraftStep[], input: Input, most = MOST_EVENTS): Promise<Trial> {
  const events: ValueObject[] = [];
  const warnings: Warning[] = [];
  let firstReject: Reject | undefined;
  let rejects = 0;
  let damage: SourceError | undefined;
  const stop = new AbortController();
  const run = runPipeline(steps as unknown, input, {
    signal: stop.signal,
    onWarning: (warning) => warnings.push(warning),
    onReject(reject) {
      firstReject ??= reject;
      if (++rejects >= most) stop.abort();
    },
  });
  try {
    for await (const line of run.lines()) {
      const event = parseJson(line, { depth: Infinity }) as ValueObject;
      delete event[TOKEN];
      if (events.push(event) >= most) break;
    }
  } catch (error) {
    if (error instanceof SourceError && (typeof input === "string" || events.length > 0)) damage = error;
    else if (!stop.signal.aborted) throw error;
  }
  return { events, warnings, firstReject, damage, stats: run.stats };
}

/** The share of the records that were not rejected. */
export function readShare({ stats }: Trial): number {
  return stats.read === 0 ? 0 : 1 - stats.rejected / stats.read;
}
