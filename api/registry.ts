import { EventmillError } from "../src/lib/errors.ts";
import type { Registry } from "../src/plan/compiler.ts";
import type { Definition } from "../src/step/declare.ts";
import { builtInConditions, builtInSteps } from "./built-in.generated.ts";

let builtIn: Registry | undefined;

/** The built-in steps and conditions, and a user's own. */
export function registryWith(steps: readonly unknown[] = [], conditions: readonly unknown[] = []): Registry {
  builtIn ??= { step: byName(builtInSteps), condition: byName(builtInConditions) };
  if (steps.length + conditions.length === 0) return builtIn;
  // A user's own wins, so that a step added in a later release cannot change what their config means.
  return {
    step: new Map([...builtIn.step, ...byName(own(steps, "event", "steps", "defineStep"))]),
    condition: new Map([
      ...builtIn.condition,
      ...byName(own(conditions, "condition", "conditions", "defineCondition")),
    ]),
  };
}

function byName(definitions: readonly Definition[]): Map<string, Definition> {
  return new Map(definitions.map((definition) => [definition.name, definition]));
}

function own(given: readonly unknown[], kind: string, option: string, maker: string): Definition[] {
  const definitions = [...new Set(given)] as Definition[];
  if (definitions.some((definition) => definition?.kind !== kind)) {
    throw new EventmillError("bad_option", `the option ${option} must hold only what ${maker} returns.`);
  }
  const twice = definitions.find(
    (definition, index) => definitions.findIndex(({ name }) => name === definition.name) < index,
  );
  if (twice) throw new EventmillError("bad_option", `the option ${option} holds two named "${twice.name}".`);
  return definitions;
}
