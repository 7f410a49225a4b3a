import { signal } from "@preact/signals";
import type { AnswerLine, CallName, Progress, ReplyOf, RequestOf, UploadReply } from "../protocol/calls.ts";

const TOKEN = new URLSearchParams(location.search).get("token") ?? "";

/** Whether the latest call had no answer. */
export const isServerGone = signal(false);

class ServerError extends Error {}

interface CallOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export function call<Name extends CallName>(
  name: Name,
  request: RequestOf<Name>,
  options: CallOptions = {},
): Promise<ReplyOf<Name>> {
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(request) };
  return send(name, {}, init, options);
}

export function upload(file: File, options: CallOptions = {}): Promise<UploadReply> {
  return send("upload", { name: file.name }, { method: "PUT", body: file }, options);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

async function send<Reply>(
  route: string,
  query: Record<string, string>,
  init: RequestInit,
  { signal, onProgress }: CallOptions,
): Promise<Reply> {
  try {
    const response = await fetch(`/api/${route}?${new URLSearchParams({ token: TOKEN, ...query })}`, {
      ...init,
      signal,
    });
    for await (const text of linesOf(response)) {
      const line: AnswerLine<Reply> = JSON.parse(text);
      isServerGone.value = false;
      if ("reply" in line) return line.reply;
      if ("error" in line) throw new ServerError(line.error.message);
      onProgress?.(line.progress);
    }
  } catch (error) {
    if (error instanceof ServerError || signal?.aborted) throw error;
  }
  isServerGone.value = true;
  throw new ServerError("The playground's server does not answer. Is the command still running?");
}

async function* linesOf({ body }: Response): AsyncGenerator<string> {
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = chunk.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    yield* lines;
  }
}
