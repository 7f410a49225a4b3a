import { keyTrackerFor } from "../../dedupe/key-tracker.ts";
import { startKernel } from "../../kernel/kernel.ts";
import { badOption, type EventmillError, type Reject } from "../../lib/errors.ts";
import { Lifetime } from "../../lib/lifetime.ts";
import type { CompiledConfig } from "../../plan/compiled-config.ts";
import type { RunContext } from "../context.ts";
import { itemMaker } from "../deliver/adapters.ts";
import { contextOf, limitsOf, type RunOptions } from "../options.ts";
import { startReporting } from "../reporting.ts";
import type { RunSetup } from "../run.ts";
import { takeIn } from "./intake.ts";
import { MessageRun } from "./message-run.ts";
import { Outcomes } from "./outcomes.ts";
import type { Message, MessageBatch, MessageResult } from "./types.ts";

/** The caller chooses `Item` to fit the config: an event, or a line of text. */
export async function runMessages<Item>(
  config: CompiledConfig,
  messages: Iterable<Message>,
  given: RunOptions,
  { totals, outerContext }: Pick<RunSetup, "totals" | "outerContext">,
): Promise<MessageBatch<Item>> {
  if (config.outline.hasRunWideSteps)
    throw badOption(
      "runMessages gives each message its own events, which aggregate, sort and limit would mix. Pass the messages to run().",
    );
  const outcomes = new Outcomes(itemMaker(config.outline, given.int64 ?? "string"));
  const onReject = (reject: Reject): unknown => {
    outcomes.rejected(reject);
    return given.onReject?.(reject);
  };
  const { options, redactor, report } = startReporting(config, { ...given, onReject }, outcomes, totals);
  const lifetime = new Lifetime();
  const eventContext = contextOf(options, outerContext);
  const run: RunContext = {
    options,
    limits: limitsOf(options.limits),
    eventContext,
    lifetime,
    report,
    observer: undefined,
  };
  const { results, open } = takeIn(messages, config.outline.takesObjects, run);
  const mixesScopes = open.some(({ scope }) => scope !== undefined);
  const scope = mixesScopes ? undefined : options.dedupeScope;
  const keys = config.dedupes ? keyTrackerFor(options.dedupe ?? true, scope, lifetime) : undefined;

  async function process(): Promise<void> {
    try {
      const plan = await config.plan();
      await startKernel();
      await new MessageRun(plan, run, keys, outcomes, mixesScopes).process(open);
    } catch (error) {
      // Why the call failed matters more than a handler that fails on its last warnings.
      await report.flush()?.catch(() => {});
      throw redactor ? redactor.failure(error) : error;
    }
  }

  options.signal?.throwIfAborted();
  lifetime.onEnd(config.resources.hold());
  lifetime.follow(options.signal);
  try {
    await lifetime.until(process());
  } catch (error) {
    await Promise.all([lifetime.end(), keys?.lease?.release()]);
    throw error;
  }
  // The events that a selector has dropped will never be committed.
  await Promise.all([lifetime.end(), keys?.lease?.release(0)]);
  for (const result of results) {
    if (!result.error) continue;
    if (totals) totals.failedMessages++;
    if (redactor) result.error = redactor.error(result.error) as EventmillError;
  }
  return {
    results: results as MessageResult<Item>[],
    commit: async () => await keys?.commit(0),
    release: async () => await keys?.lease?.release(),
  };
}
