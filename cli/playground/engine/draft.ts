import { starterConfig } from "../../../authoring/init/starter.ts";
import type { ReplyOf } from "../../../playground/protocol/calls.ts";
import type { Task } from "./context.ts";
import { sourceOf } from "./input.ts";

/** The config that `eventmill init` writes. */
export async function draft({ input }: Task<"draft">): Promise<ReplyOf<"draft">> {
  const { config, notes } = await starterConfig(sourceOf(input));
  return { text: `${config}\n`, notes };
}
