import type { CaseKept, Commands, ConfigFile, InputFile, Saved, Session, WholeRun } from "./files.ts";
import type { Answer, Preview, RecordJourney, RecordRef, Sample } from "./results.ts";
import type { ColumnPath, Summary, TimeChoice } from "./summary.ts";

/**
 * What the page may ask of its server. A call is `POST /api/NAME?token=TOKEN` with the request as JSON. The answer is
 * lines of JSON: any number of `{progress}`, and then one `{reply}` or `{error}`. Closing the request cancels the call.
 */
interface Calls {
  session: { request: Record<string, never>; reply: Session };
  /** The config for an input: the one on disk, a sample's own, or a draft. */
  open: { request: { input: string }; reply: ConfigFile };
  /** A fresh draft, as `eventmill init` writes it. */
  draft: { request: { input: string }; reply: { text: string; notes: string[] } };
  /** What the input's config file holds now; null if there is none. */
  onDisk: { request: { input: string }; reply: { text: string | null } };
  /** Writes `text`, if the file still holds `base`. A null `base` says that there is no file. */
  save: { request: { input: string; text: string; base: string | null }; reply: Saved };
  /** With `at`, a step's position, `written` holds the events as that step leaves them. */
  preview: { request: Sample & { at?: string }; reply: Preview };
  trace: { request: Sample & { record: RecordRef }; reply: RecordJourney };
  summarize: { request: Sample & { at?: string; timeColumn?: string }; reply: Summary };
  /** The ways to parse a column's values as times. There are several where the values are ambiguous. */
  timeSteps: { request: Sample & { at?: string; column: ColumnPath }; reply: TimeChoice[] };
  query: {
    request: Sample & { sql: string; timeColumn?: string; isWhole: boolean };
    reply: Answer;
    progress: Progress;
  };
  /** Adds the record, with what the config makes of it, to the config's file of cases. */
  keepCase: { request: Sample & { record: RecordRef; name: string }; reply: CaseKept };
  /** Runs the whole input. With a `format` it saves the events and the rejects beside the config. */
  run: { request: { input: string; config: string; format?: OutputFormat }; reply: WholeRun; progress: Progress };
  commands: { request: { input: string; config: string; format?: OutputFormat }; reply: Commands };
}

/** `PUT /api/upload?token=TOKEN&name=NAME` takes a file's bytes, and answers as a call does. */
export type UploadReply = InputFile;

export type CallName = keyof Calls;
export type RequestOf<Name extends CallName> = Calls[Name]["request"];
export type ReplyOf<Name extends CallName> = Calls[Name]["reply"];

/** One line of an answer. */
export type AnswerLine<Reply> = { progress: Progress } | { reply: Reply } | { error: CallError };

export interface CallError {
  code: string;
  /** For people: what went wrong, and what to do. */
  message: string;
}

export interface Progress {
  bytesRead: number;
  bytesInAll: number;
  records: number;
}

export type OutputFormat = "ndjson" | "csv" | "parquet";
