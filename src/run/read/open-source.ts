import type { Framing } from "../../formats/format.ts";
import type { ObjectItem } from "../../formats/object-loader.ts";
import type { EventContext, SavedContext } from "../../row/event-context.ts";
import type { Part } from "../../sources/source.ts";
import type { RecordBatch } from "../record-batch.ts";
import type { SourceLabel } from "../transform/source-origin.ts";

interface Labelled {
  readonly name: string | undefined;
  readonly date?: string | Date;
  /** The source's context merged over the run's, or a message if the source's is not valid. */
  readonly context: EventContext | string;
  /** How its text is being read, which its rejects must hold. Framing sets them. */
  framing?: Framing;
  codec?(): string;
}

/** Saved rejects of one source, as the records that they were. */
export interface FramedSource extends Labelled, Pick<SourceLabel, "keepsDate" | "narrow"> {
  readonly kind: "framed";
  readonly batches: AsyncIterable<RecordBatch>;
  readonly savedContext: SavedContext;
  /** For each reject that stands for a saved one which could not be replayed, in turn: the line to write. */
  takeKeptLine(): string | undefined;
}

export interface ByteSource extends Labelled {
  readonly kind: "bytes";
  readonly part: Part;
  /** Its size is unknown, so it may go quiet without having ended. */
  readonly mayBeLive: boolean;
}

export interface LineSource extends Labelled, Pick<ByteSource, "mayBeLive"> {
  readonly kind: "lines";
  readonly batches: AsyncIterable<string[]>;
}

/** A source whose turn has come, in the form in which it was given. Each entry of an archive is one. */
export type OpenSource =
  | ByteSource
  | FramedSource
  | LineSource
  | (Labelled & { readonly kind: "objects"; readonly batches: AsyncIterable<ObjectItem[]> });
