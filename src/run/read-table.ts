import { type Reject, SourceError } from "../lib/errors.ts";
import { TOKEN, type ValueObject } from "../lib/values/value.ts";
import { Plan } from "../plan/compiled-config.ts";
import type { Registry } from "../plan/compiler.ts";
import type { PageRow } from "../row/page-row.ts";
import { files } from "../sources/files.ts";
import { PipelineRun } from "./run.ts";

/** A small file's events, read by the same steps as any input, for a step that needs a table of its own. */
export async function readTable(path: string, config: readonly unknown[], registry: Registry): Promise<ValueObject[]> {
  const onReject = (reject: Reject): never => {
    throw new SourceError(reject.code, path, `line ${reject.line}: ${reject.message}`);
  };
  const run = new PipelineRun(
    new Plan(config, registry, {}),
    files(path),
    { dedupe: false, onReject, onWarning: () => {} },
    true,
  );
  const make = (rows: readonly PageRow[], from: number): ValueObject => rows[from].toValues();
  const table: ValueObject[] = [];
  for await (const { [TOKEN]: _token, ...event } of PipelineRun.deliver(run, { make, size: () => 1 }, false))
    table.push(event);
  return table;
}
