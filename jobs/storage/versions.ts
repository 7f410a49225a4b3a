import type { LOCAL_PATH, Source, UNFINISHED_FILE, UnfinishedFile } from "../../src/sources/source.ts";

/** Added to the version of a local file that is read without its unfinished last record. */
export const CUT = "-cut";
/** A local file's version: its size and time. */
const WHOLE_FILE = /^\d+-\d+$/;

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
  return read === listed || (WHOLE_FILE.test(read) && read + CUT === listed);
}

export const HELD_BACK = "its last record is held back until the file changes or has settled";

/** Whether a finished version of a local file was read without its last record. */
export function hasHeldBack({ state, version }: { state: string; version: string }): boolean {
  return state === "done" && version.endsWith(CUT) && WHOLE_FILE.test(version.slice(0, -CUT.length));
}
