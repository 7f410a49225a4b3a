import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { EventmillError, messageOf } from "../src/lib/errors.ts";
import type { CustomCondition, CustomStep } from "./define.ts";

export interface OwnSteps {
  steps: CustomStep[];
  conditions: CustomCondition[];
}

/** Imports a user's module, and takes the steps and conditions that it exports, alone or in arrays and objects. */
export async function loadSteps(file: string): Promise<OwnSteps> {
  let exported: object;
  try {
    exported = await import(pathToFileURL(resolve(file)).href);
  } catch (cause) {
    const isTypeScript = (cause as NodeJS.ErrnoException)?.code === "ERR_UNKNOWN_FILE_EXTENSION";
    const advice = isTypeScript ? ". Compile it to JavaScript, or use a Node that runs TypeScript." : "";
    const message = `cannot load steps from ${file}: ${messageOf(cause)}${advice}`;
    throw new EventmillError("bad_steps_module", message, { cause });
  }
  const found = [...new Set(definitionsIn(exported, 3))];
  if (found.length === 0) {
    const message = `${file} exports no step or condition. Export what defineStep and defineCondition return.`;
    throw new EventmillError("bad_steps_module", message);
  }
  return {
    steps: found.filter((own) => own.kind !== "condition"),
    conditions: found.filter((own) => own.kind === "condition"),
  };
}

function definitionsIn(value: unknown, depth: number): (CustomStep | CustomCondition)[] {
  if (typeof value !== "object" || value === null) return [];
  if ("kind" in value && "name" in value && "build" in value) return [value as CustomStep];
  return depth === 0 ? [] : Object.values(value).flatMap((item) => definitionsIn(item, depth - 1));
}
