import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The path of a file that scripts/build-playground.mjs puts beside the built command. */
export function builtPath(name: string): string {
  return join(dirname(fileURLToPath(import.meta.url)), "playground", name);
}
