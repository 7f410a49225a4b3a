import type { KeyTracker } from "../../dedupe/key-tracker.ts";
import { KEY_WORDS, SEEN, TOKEN_SEEN } from "../../dedupe/store.ts";
import { joinHalves } from "../../kernel/hashes.ts";
import { andThen, type MaybePromise } from "../../lib/maybe-promise.ts";
import type { StepRef } from "../../row/fate.ts";
import type { Report } from "../report.ts";
import type { EventBatch } from "../transform/event-batch.ts";

const DEDUPE: StepRef = { name: "dedupe", position: "" };

/**
 * Counts the events whose keys have been seen, in this run or by its store, and returns the others. If the events' keys
 * already have a scope mixed in, `unscoped` has them as they were, since a warning names the token.
 */
export function dropDuplicates(
  events: EventBatch,
  keys: KeyTracker,
  report: Report,
  unscoped?: Uint32Array,
): MaybePromise<EventBatch> {
  if (events.length === 0) return events;
  return andThen(keys.admit(events.keys()), (answers) => {
    const duplicates: number[] = [];
    for (let index = 0; index < answers.length; index++) {
      if (answers[index] === TOKEN_SEEN) warnOfSharedToken(events, unscoped ?? events.keys(), index, report);
      if (answers[index] !== SEEN) continue;
      report.count(events, "duplicate", index);
      duplicates.push(index);
    }
    passOnWarning(keys, report, events.source);
    return events.without(duplicates);
  });
}

/**
 * For a run whose lease is postponed: takes it, and counts as duplicates the yielded events that other runs have
 * delivered meanwhile. Returns their places among the yielded ones.
 */
export async function findLateDuplicates(keys: KeyTracker, report: Report): Promise<number[]> {
  const places = (await keys.lease?.claimYielded()) ?? [];
  report.settleEmitted(places.length);
  passOnWarning(keys, report, undefined);
  await report.flush();
  return places;
}

function passOnWarning(keys: KeyTracker, report: Report, source: string | undefined): void {
  const warning = keys.takeWarning();
  if (warning) report.warn(DEDUPE, warning.code, warning.message, source);
}

function warnOfSharedToken(events: EventBatch, keys: Uint32Array, index: number, report: Report): void {
  const [high, low] = keys.subarray(KEY_WORDS * index);
  const message = (): string =>
    `this event and an earlier, different one share the token ${joinHalves(high, low)}; both are kept. If they have key columns, set unique_separator to keep their tokens apart.`;
  report.warn(DEDUPE, "shared_token", message, events.source, events.rows[index] ?? { line: events.lineAt(index) });
}
