import type { LOCAL_PATH, Source, UNFINISHED_FILE, UnfinishedFile } from "../../src/sources/source.ts";

/** Added to the version of a local file that is read without its unfinished last record. */
export const CUT = "-cut";

/** A source whose version changes whenever its content does. */
export type VersionedSource = Source & {
  version: string;
  /** After a read, the version that was read, for a source that cannot know it beforehand. */
  versionRead?(): string;
  [LOCAL_PATH]?: string;
  [UNFINISHED_FILE]?: UnfinishedFile;
};

/** Whether having read the version `read` leaves nothing to do for `listed`. A whole file covers the same file cut. */
export function coversVersion(read: string, listed: string): boolean {
  return read === listed || (/^\d+-\d+$/.test(read) && read + CUT === listed);
}
