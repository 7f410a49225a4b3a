import type { EventmillError, Reject } from "../../lib/errors.ts";
import type { PlainEvent } from "../../row/to-object.ts";

/** One message of a queue, or one request. Other properties are ignored, so a client's own message can be passed. */
export interface Message {
  /** Text or bytes; parsed objects if the config starts with event steps; or null or undefined for a tombstone. */
  readonly value?: string | Uint8Array | object | null;
  /** Values for `add_context`. Its keys win over those of the `context` option. */
  readonly context?: object;
  /** In place of the `dedupeScope` option, for a queue that several tenants share. */
  readonly dedupeScope?: string;
}

/** What became of one message. */
export interface MessageResult<Item = PlainEvent> {
  /** Its events, in order. */
  events: Item[];
  /** Its records that could not become events. `line` counts from the message's start. */
  rejects: Reject[];
  /** How many of its events were dropped as duplicates. */
  duplicates: number;
  /** How many of its records and events a step filtered out. */
  filtered: number;
  /** Set if the message could not be read. It then gives no events and no rejects, and none of its keys count. */
  error: EventmillError | undefined;
}

/** What `runMessages` gives. */
export interface MessageBatch<Item = PlainEvent> {
  /** One for each message, in order. */
  readonly results: MessageResult<Item>[];
  /** Marks the results' events as seen in a shared dedupe store. Call it once they are saved. */
  commit(): Promise<void>;
  /** With a store that has a `lease`: gives up the events if they are not committed, so that a retry need not wait. */
  release(): Promise<void>;
}
