import type { ObjectItem } from "../../formats/object-loader.ts";
import type { EventContext } from "../../row/event-context.ts";
import type { Part } from "../../sources/source.ts";

interface Labelled {
  readonly name: string | undefined;
  readonly date?: string | Date;
  /** Its own over the run's, or what is wrong with its own. */
  readonly context: EventContext | string;
}

export interface ByteSource extends Labelled {
  readonly kind: "bytes";
  readonly part: Part;
  /** Its size is unknown, so it may go quiet without having ended. */
  readonly mayBeLive: boolean;
}

/** A source whose turn has come, in the form in which it was given. Each entry of an archive is one. */
export type OpenSource =
  | ByteSource
  | (Labelled & { readonly kind: "lines"; readonly batches: AsyncIterable<string[]> })
  | (Labelled & { readonly kind: "objects"; readonly batches: AsyncIterable<ObjectItem[]> });
