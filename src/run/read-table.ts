import { type Reject, SourceError } from "../lib/errors.ts";
import { TOKEN, type ValueObject } from "../lib/values/value.ts";
import type { CompiledConfig } from "../plan/compiled-config.ts";
import { files } from "../sources/files.ts";
import type { OutputAdapter } from "./deliver/adapters.ts";
import { PipelineRun } from "./run.ts";

const AS_VALUES: OutputAdapter<ValueObject> = {
  gives: "objects",
  make: ({ rows }, from) => rows[from].toValues(),
  size: () => 1,
};

/** A small file's events, read by the same steps as any input, for a step that needs a table. It closes the config. */
export async function readTable(path: string, config: CompiledConfig): Promise<ValueObject[]> {
  const onReject = (reject: Reject): never => {
    throw new SourceError(reject.code, path, `line ${reject.line}: ${reject.message}`);
  };
  const options = { dedupe: false, onReject, onWarning: () => {} };
  const run = new PipelineRun(config, files(path), options, { ownsConfig: true });
  const table: ValueObject[] = [];
  for await (const { [TOKEN]: _token, ...event } of PipelineRun.internalsOf(run).deliver(AS_VALUES)) table.push(event);
  return table;
}
