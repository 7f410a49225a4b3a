import type { IncomingMessage } from "node:http";
import * as v from "valibot";
import type { CallName, RequestOf } from "../../../playground/protocol/calls.ts";
import { sizeText } from "../../../src/lib/size-text.ts";
import { MAX_CONFIG_BYTES } from "../files/config-file.ts";
import { Refusal } from "./answer.ts";

/** `save` sends a config twice, and JSON's escapes make it longer. */
const MAX_BODY_BYTES = 4 * MAX_CONFIG_BYTES;
const MAX_SAMPLE_RECORDS = 1_000_000;

const text = v.string();
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const record = v.object({ index: count, line: count, source: v.optional(text) });
const sample = { input: text, config: text, records: v.pipe(count, v.minValue(1), v.maxValue(MAX_SAMPLE_RECORDS)) };
const at = v.optional(text);
const timeColumn = v.optional(text);
const ofInput = v.object({ input: text });
const wholeRun = v.object({ input: text, config: text, format: v.optional(v.picklist(["ndjson", "csv", "parquet"])) });

/** Keys that are not listed are dropped, so the page cannot hand the engine a path. */
const REQUESTS: { [Name in CallName]: v.GenericSchema<unknown, RequestOf<Name>> } = {
  session: v.object({}),
  open: ofInput,
  draft: ofInput,
  onDisk: ofInput,
  save: v.object({ input: text, text, base: v.nullable(text) }),
  preview: v.object({ ...sample, at }),
  trace: v.object({ ...sample, record }),
  summarize: v.object({ ...sample, at, timeColumn }),
  timeSteps: v.object({ ...sample, at, column: v.pipe(v.array(v.union([text, v.number()])), v.nonEmpty()) }),
  query: v.object({ ...sample, sql: text, timeColumn, isWhole: v.boolean() }),
  keepCase: v.object({ ...sample, record, name: text }),
  run: wholeRun,
  commands: wholeRun,
};

export function isCallName(name: string): name is CallName {
  return Object.hasOwn(REQUESTS, name);
}

/** Giving up on these chunks leaves the connection open, for an answer that says why. */
export function bodyOf(request: IncomingMessage): AsyncIterable<Buffer> {
  return request.iterator({ destroyOnReturn: false });
}

export async function readRequest<Name extends CallName>(
  name: Name,
  request: IncomingMessage,
): Promise<RequestOf<Name>> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of bodyOf(request)) {
    bytes += chunk.length;
    if (bytes > MAX_BODY_BYTES) {
      const message = `This is more text than the playground takes (${sizeText(MAX_BODY_BYTES)}). Keep large tables in files that the config names.`;
      throw new Refusal(413, "too_large", message);
    }
    chunks.push(chunk);
  }
  const result = v.safeParse(REQUESTS[name], parseJson(Buffer.concat(chunks).toString()), { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw new Refusal(400, "bad_request", `Bad ${v.getDotPath(issue) ?? "request"}: ${issue.message.slice(0, 200)}.`);
}

function parseJson(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    throw new Refusal(400, "bad_request", "The request is not JSON.");
  }
}
