// Checks what a user gave as messages.
import { badInput, type EventmillError, SourceError } from "../../lib/errors.ts";
import { contextOver, type EventContext } from "../../row/event-context.ts";
import { asBytes } from "../../sources/content.ts";
import type { RunContext } from "../context.ts";
import { isScope } from "../options.ts";
import type { Message, MessageResult } from "./types.ts";

/** A message that has something to read, and its result so far. */
export interface OpenMessage<Value = string | Uint8Array | object> {
  readonly value: Value;
  readonly context: EventContext;
  /** Set if it has one of its own. */
  readonly scope: string | undefined;
  readonly result: MessageResult<unknown>;
}

export interface Intake {
  readonly results: MessageResult<unknown>[];
  /** Tombstones and messages that already have an error are left out. */
  readonly open: OpenMessage[];
}

export function takeIn(messages: Iterable<Message>, takesObjects: boolean, run: RunContext): Intake {
  if (typeof messages !== "object" || messages === null || !(Symbol.iterator in messages))
    throw badInput("runMessages takes an array of messages, such as [{ value, context }].");
  const { results, open }: Intake = { results: [], open: [] };
  const name = run.options.filename;
  for (const message of messages) {
    const given = message?.value;
    if (given === undefined) checkTombstone(message, results.length);
    const result: MessageResult<unknown> = { events: [], rejects: [], duplicates: 0, filtered: 0, error: undefined };
    results.push(result);
    if (given === undefined || given === null) continue;
    const content = typeof given === "string" || given instanceof Uint8Array ? given : asBytes(given);
    const context = contextOver(run.eventContext, message.context, run.limits);
    const scope = message.dedupeScope;
    if (typeof context === "string") result.error = new SourceError("bad_context", name, `its context ${context}.`);
    else if (scope !== undefined && !isScope(scope))
      result.error = new SourceError(
        "bad_input",
        name,
        "its dedupeScope must be a well-formed string that is not empty.",
      );
    else if (takesObjects !== (content === undefined)) result.error = wrongKind(takesObjects, name);
    else open.push({ value: content ?? given, context, scope, result });
  }
  return { results, open };
}

/** A bare body or event has no `value` either, and would be lost in silence as a tombstone. */
function checkTombstone(message: unknown, index: number): void {
  if (message === null || message === undefined) return;
  const isPlain = Object.prototype.toString.call(message) === "[object Object]";
  if (
    isPlain &&
    ("value" in (message as object) || Object.keys(message).every((key) => key === "context" || key === "dedupeScope"))
  )
    return;
  throw badInput(`the message at index ${index} has no "value". Pass each body as { value: body }.`);
}

function wrongKind(takesObjects: boolean, name: string | undefined): EventmillError {
  const problem = takesObjects
    ? "the value is text or bytes, but the config has no step that loads events. Start it with json_load or csv_load."
    : "the value is not text or bytes. For parsed objects, leave out the steps up to the load step.";
  return new SourceError("bad_input", name, problem);
}
