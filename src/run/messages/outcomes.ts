import type { Reject } from "../../lib/errors.ts";
import type { Origin } from "../../row/origin.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { Observer, Outcome } from "../observer.ts";
import type { OpenMessage } from "./intake.ts";
import type { MessageResult } from "./types.ts";

/** A source's one message, or the message of each record of a shared batch. */
type Owners = OpenMessage | readonly OpenMessage[];

/** Puts what becomes of each row into the result of its message. The report calls it as it counts the row. */
export class Outcomes implements Observer {
  private readonly owners = new WeakMap<Origin, Owners>();
  private last: { readonly origin: Origin; readonly owners: Owners } | undefined;
  private lastRejected: MessageResult<unknown> | undefined;

  constructor(private readonly itemOf: (row: PageRow) => unknown) {}

  follow(origin: Origin, owners: Owners): void {
    this.owners.set(origin, owners);
  }

  settled(row: PageRow, outcome: Outcome): void {
    const result = this.messageOf(row).result;
    if (outcome === "emitted") {
      // Most messages have one event, and a first `push` would make room for seventeen.
      if (result.events.length === 0) result.events = [this.itemOf(row)];
      else result.events.push(this.itemOf(row));
    } else if (outcome === "duplicate") result.duplicates++;
    else if (outcome === "filtered") result.filtered++;
    else this.lastRejected = result;
  }

  /** Takes the reject of the row that has just been counted as rejected. */
  rejected(reject: Reject): void {
    this.lastRejected?.rejects.push(reject);
  }

  messageOf({ origin, record }: PageRow): OpenMessage {
    if (this.last?.origin !== origin) this.last = { origin, owners: this.owners.get(origin) as Owners };
    const { owners } = this.last;
    return "result" in owners ? owners : owners[record];
  }
}
