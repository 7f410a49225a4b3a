import { configSchema } from "./json-schema.ts";
import { stepsPage } from "./markdown.ts";
import { configTypes } from "./types.ts";

/** Each file that is written from the declarations of the steps, and what it should hold. */
export const GENERATED_FILES: Record<string, () => string> = {
  "docs/steps.md": stepsPage,
  "schema.json": configSchema,
  "api/config-types.ts": configTypes,
};
