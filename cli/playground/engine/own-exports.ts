import { exportedDefinitions } from "../../../api/load-steps.ts";
import type { TaskContext } from "./context.ts";

/** For each definition of the `--steps` module, the keys that lead to it. */
export interface OwnExports {
  steps: string[][];
  conditions: string[][];
}

export async function ownExports(_: Record<string, never>, { flags }: TaskContext): Promise<OwnExports> {
  const found = flags.steps === undefined ? [] : await exportedDefinitions(flags.steps);
  const shortest = new Map<{ kind: string }, string[]>();
  for (const { definition, keys } of found)
    if (keys.length < (shortest.get(definition)?.length ?? Infinity)) shortest.set(definition, keys);
  const own: OwnExports = { steps: [], conditions: [] };
  for (const [{ kind }, keys] of shortest) own[kind === "condition" ? "conditions" : "steps"].push(keys);
  return own;
}
