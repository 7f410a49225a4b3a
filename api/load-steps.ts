import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { EventmillError, messageOf } from "../src/lib/errors.ts";
import type { CustomCondition, CustomStep } from "./define.ts";

export interface OwnSteps {
  steps: CustomStep[];
  conditions: CustomCondition[];
}

interface Exported {
  definition: CustomStep | CustomCondition;
  /** They lead from the module to the definition. */
  keys: string[];
}

const MOST_KEYS = 3;

/** Imports a user's module, and takes the steps and conditions that it exports, alone or in arrays and objects. */
export async function loadSteps(file: string): Promise<OwnSteps> {
  const found = [...new Set((await exportedDefinitions(file)).map(({ definition }) => definition))];
  return {
    steps: found.filter((own) => own.kind !== "condition"),
    conditions: found.filter((own) => own.kind === "condition"),
  };
}

/** A definition that is exported twice is listed twice. */
export async function exportedDefinitions(file: string): Promise<Exported[]> {
  let exported: object;
  try {
    exported = await import(pathToFileURL(resolve(file)).href);
  } catch (cause) {
    const isTypeScript = (cause as NodeJS.ErrnoException)?.code === "ERR_UNKNOWN_FILE_EXTENSION";
    const advice = isTypeScript ? ". Compile it to JavaScript, or use a Node that runs TypeScript." : "";
    const message = `cannot load steps from ${file}: ${messageOf(cause)}${advice}`;
    throw new EventmillError("bad_steps_module", message, { cause });
  }
  const found = definitionsIn(exported, []);
  if (found.length === 0) {
    const message = `${file} exports no step or condition. Export what defineStep and defineCondition return.`;
    throw new EventmillError("bad_steps_module", message);
  }
  return found;
}

function definitionsIn(value: unknown, keys: string[]): Exported[] {
  if (typeof value !== "object" || value === null) return [];
  if ("kind" in value && "name" in value && "build" in value) return [{ definition: value as CustomStep, keys }];
  if (keys.length === MOST_KEYS) return [];
  return Object.entries(value).flatMap(([key, item]) => definitionsIn(item, [...keys, key]));
}
