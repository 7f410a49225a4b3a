import type { KeyTracker } from "../../dedupe/key-tracker.ts";
import { SEEN, TOKEN_SEEN } from "../../dedupe/store.ts";
import { joinHalves } from "../../kernel/hashes.ts";
import { andThen, type MaybePromise } from "../../lib/maybe-promise.ts";
import type { StepRef } from "../../row/fate.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { Report } from "../report.ts";

const DEDUPE: StepRef = { name: "dedupe", position: "" };

/** Counts the events whose keys have been seen, in this run or by its store, and returns the others. */
export function dropDuplicates(
  events: readonly PageRow[],
  keys: KeyTracker,
  report: Report,
): MaybePromise<readonly PageRow[]> {
  if (events.length === 0) return events;
  return andThen(keys.admit(events), (answers) => {
    const fresh: PageRow[] = [];
    for (let index = 0; index < events.length; index++) {
      const row = events[index];
      if (answers[index] === SEEN) report.count(row, "duplicate");
      else fresh.push(row);
      if (answers[index] === TOKEN_SEEN) warnOfSharedToken(row, report);
    }
    const forgetting = keys.takeWarning();
    if (forgetting) report.warn(DEDUPE, "dedupe_forgets", forgetting, events[0].origin.name);
    return fresh;
  });
}

function warnOfSharedToken(row: PageRow, report: Report): void {
  const message = (): string =>
    `this event and an earlier, different one share the token ${joinHalves(row.high, row.low)}; both are kept. If they have key columns, set unique_separator to keep their tokens apart.`;
  report.warn(DEDUPE, "shared_token", message, row.origin.name, row);
}
