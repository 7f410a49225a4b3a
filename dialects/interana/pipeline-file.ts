import { ConfigError } from "../../src/lib/errors.ts";
import { isRecord, type JsonValue } from "../../src/lib/values/plain.ts";
import { locate } from "../../src/plan/text/locate.ts";

const STEPS_KEY = "data_transformations";

type Path = (string | number)[];

/** The steps in a parsed Interana pipeline file. Throws a `ConfigError` unless it holds exactly one list of them. */
export function stepsOfPipelineFile(file: JsonValue): JsonValue[] {
  const refuse = (code: string, message: string, path: Path, at?: "key") =>
    new ConfigError([{ severity: "error", code, message, path: [], ...locate(file, path, at) }]);

  const lists = stepListsIn(file);
  if (lists.length === 0) {
    const message = `a config is a list of steps, such as [["json_load"], ["json_dump"]], or an Interana pipeline file with one at ingest[].${STEPS_KEY}.`;
    throw refuse("not_a_config", message, []);
  }
  if (lists.length > 1) {
    const names = lists.map(({ path, name }) => `ingest[${path[1]}]${name ? ` ${JSON.stringify(name)}` : ""}`);
    const message = `this pipeline file holds ${lists.length} lists of steps (${names.join(", ")}). Copy the ${STEPS_KEY} to run into a file of its own.`;
    throw refuse("several_pipelines", message, lists[1].path, "key");
  }
  const [{ steps, path }] = lists;
  if (!Array.isArray(steps)) throw refuse("not_a_config", `${STEPS_KEY} must be a list of steps.`, path);
  return steps;
}

function stepListsIn(file: JsonValue): { steps: JsonValue; path: Path; name: JsonValue | undefined }[] {
  const ingest = field(file, "ingest");
  const pipelines = Array.isArray(ingest) ? ingest : [ingest];
  return pipelines.flatMap((pipeline, index) => {
    const steps = field(pipeline, STEPS_KEY);
    if (steps === undefined || steps === null) return [];
    const name = field(pipeline, "name");
    const path = Array.isArray(ingest) ? ["ingest", index, STEPS_KEY] : ["ingest", STEPS_KEY];
    return [{ steps, path, name: typeof name === "string" ? name : undefined }];
  });
}

function field(value: JsonValue | undefined, key: string): JsonValue | undefined {
  return isRecord(value) ? value[key] : undefined;
}
