import { stepsOfPipelineFile } from "../dialects/interana/pipeline-file.ts";
import { ConfigError } from "../src/lib/errors.ts";
import type { JsonValue } from "../src/lib/values/plain.ts";
import { parseLiteral } from "../src/plan/text/literal.ts";

const PATH_LIKE = /^(?=.*[a-z])(?!(?:true|false|none|null)$)(?:[a-z]:)?[\w./\\~@-]{1,1024}$/i;

/**
 * Reads a config in JSON or Python literal syntax, or an Interana pipeline file that holds one. Nothing is evaluated.
 * It throws a `ConfigError` for bad syntax; the steps themselves are checked by `compile` and `checkConfig`.
 */
export function parseConfig(text: string): JsonValue[] {
  if (PATH_LIKE.test(text)) {
    const message = `${JSON.stringify(text)} looks like a path. Pass the config itself, as in readFileSync(${JSON.stringify(text)}, "utf8").`;
    throw new ConfigError([{ severity: "error", code: "not_a_config", message, path: [] }]);
  }
  const parsed = parseLiteral(text);
  return Array.isArray(parsed) ? parsed : stepsOfPipelineFile(parsed);
}
