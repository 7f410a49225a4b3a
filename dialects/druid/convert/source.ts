// What a spec says about where its data comes from.

import { isRecord } from "../../../src/lib/values/plain.ts";
import type { Findings } from "../../findings.ts";
import type { Spec } from "../runtime/spec.ts";

const STREAM_TYPES = /^(?:index_)?(?:kafka|kinesis|rabbit)$/;
const STREAM_KEYS = ["topic", "topicPattern", "stream"];

/** Whether the data is a stream's messages, and not a batch of files. */
export function isStream(root: Spec, io: Spec): boolean {
  const types = [root.at("type").value, io.at("type").value];
  return (
    types.some((type) => typeof type === "string" && STREAM_TYPES.test(type)) ||
    STREAM_KEYS.some((key) => io.at(key).present)
  );
}

const sourceOf = (io: Spec): Spec => io.at("inputSource").optional ?? io.at("firehose");

/** The wildcard by which a local input source picks files from a folder. */
export function readFilePattern(io: Spec): RegExp | undefined {
  const source = sourceOf(io).value;
  if (!isRecord(source) || source.type !== "local" || typeof source.filter !== "string" || source.files)
    return undefined;
  const name = source.filter
    .replace(/[$()+.[\\\]^{|}]/g, "\\$&")
    .replace(/\*+|\?/g, (wild) => (wild === "?" ? "[^/]" : "[^/]*"));
  return new RegExp(`(?:^|[/\\\\])${name}$`);
}

/** The text of an inline input source. Without it the spec still converts, since the input can come from elsewhere. */
export function readInlineData(io: Spec, findings: Findings): string | undefined {
  const { value: source, path } = sourceOf(io);
  if (!isRecord(source) || source.type !== "inline") return undefined;
  if (typeof source.data === "string" && source.data !== "") return source.data;
  findings.warn([...path, "data"], "an inline source needs its records here, as one text; give the input yourself");
  return undefined;
}
