// Whether a changed config gives a record another dedupe key than the job has stored for it.
import { compileConfig } from "../../api/compile-config.ts";
import { loadSteps } from "../../api/load-steps.ts";
import { parseConfig } from "../../api/parse-config.ts";
import { type ColumnRef, rootOf } from "../../src/lib/values/path.ts";
import { fromPlain } from "../../src/lib/values/plain.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { allEffects, mayWriteToken, type StepEffects } from "../../src/step/effects.ts";
import { isLoadKind } from "../../src/step/kinds.ts";
import type { LocalRunner } from "../work/runners/runner.ts";

/**
 * Why the keys may differ, in words, or undefined if the steps that make them are the same. It goes by what steps
 * declare, so a step that was changed to no effect counts too.
 */
export async function keyChangeOf(before: string, after: string, runner: LocalRunner): Promise<string | undefined> {
  const [earlier, later] = [await keyStepsOf(before, runner), await keyStepsOf(after, runner)];
  if (!earlier || !later) return "the earlier config has a step that is not known here, so the two cannot be compared";
  const added = later.find((step) => !earlier.some(({ text }) => text === step.text));
  if (added) return `step ${added.position} (${added.name}) bears on them, and is new or has changed`;
  const gone = earlier.find((step, index) => step.text !== later[index]?.text) ?? later[earlier.length];
  return gone && `the step ${gone.name} bears on them, and has gone or moved`;
}

/** No code is built, since a config from a queue is not to be trusted. A step that needs some may change any column. */
async function keyStepsOf(config: string, { settings }: LocalRunner) {
  const { steps: module, files, secrets } = settings;
  const own = module === undefined ? {} : await loadSteps(module);
  const steps = parseConfig(config);
  const compiled = compileConfig(steps, { ...own, files, secrets, allowCode: false });
  await compiled.built();
  await compiled.close();
  if (compiled.effects.length < steps.length) return undefined;
  const refused = new Set(compiled.diagnostics.map(({ path }) => path[0]));
  return keySteps(
    compiled.effects.map((step, at) => (refused.has(at) ? { ...step, reads: [], unknownPrefixes: [""] } : step)),
  );
}

/** Walks back from the last step, and keeps those that make the key, or a column that it is made from. */
function keySteps(steps: readonly StepEffects[]) {
  const needed = new Set<string>();
  /** A step that may read any column bears on the key. */
  let needsAll = false;
  /** A later step has made the key anew, from columns alone. */
  let isReplaced = false;
  const found: { name: string; position: string; text: string }[] = [];
  // Dedupe comes before the first run-wide step.
  const end = steps.findIndex(({ kind }) => kind === "runWide");
  for (const step of steps.slice(0, end < 0 ? undefined : end).reverse()) {
    const parts = [...allEffects([step])];
    const isNeeded = (column: ColumnRef) => needsAll || needed.has(rootOf(column)) || rootOf(column) === "*";
    const makesRecords =
      isLoadKind(step.kind) || ["decode", "frame", "rewrite", "joinLines", "count"].includes(step.kind);
    const setsKey = !isReplaced && parts.some((part) => part.setsKey || mayWriteToken(part));
    const feedsKey = parts.some(
      ({ writes, removes, unknownPrefixes, keepsOnly }) =>
        [...writes, ...removes].some(isNeeded) ||
        (unknownPrefixes.length > 0 && needsAll) ||
        [...needed].some(
          (name) =>
            unknownPrefixes.some((prefix) => name.startsWith(prefix)) ||
            keepsOnly?.every((kept) => rootOf(kept) !== name),
        ),
    );
    if (!makesRecords && !setsKey && !feedsKey) continue;
    found.unshift({ name: step.name, position: step.position, text: textOfStep(step) });
    if (step.kind !== "event") {
      // The key of a line that was dumped and loaded again comes from all of the event.
      needsAll = true;
      continue;
    }
    for (const part of parts) for (const column of [...part.reads, ...part.removes]) needed.add(rootOf(column));
    needsAll ||= parts.some(({ reads, unknownPrefixes }) => reads.length === 0 && unknownPrefixes.length > 0);
    isReplaced ||= step.setsKey === "fromColumns";
  }
  return found;
}

/** What rejects hold is no part of a key. */
function textOfStep({ name, params: { repeat_raw: _, ...params } }: StepEffects): string {
  return textOf(fromPlain([name, params]));
}
