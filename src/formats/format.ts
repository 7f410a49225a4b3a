import type { PageOrigin } from "../row/page.ts";
import type { PageRow, StepPlace } from "../row/page-row.ts";
import type { Row } from "../row/row.ts";
import type { Reading } from "../sources/source.ts";
import type { Operation } from "../step/builder.ts";
import type { Records } from "./records.ts";
import type { Stage } from "./stage.ts";

/** What a load step is told about the source and the rest of the config. */
export interface Loading {
  readonly origin: PageOrigin;
  readonly reading: Reading;
  readonly step: StepPlace;
  /** Cells to leave free in each row for the columns that steps add. */
  readonly spareCells: number;
  /** The input columns that the config names. */
  readonly wantedColumns: readonly string[];
  /** Why a record is not valid text. */
  explainInvalid(record: Buffer): { message: string; raw: Buffer };
}

/** Loads one source. */
export interface Loader {
  /** Turn lines into the records that `load` takes. */
  readonly stages: readonly Stage<Records>[];
  /** Lines that `stages` take off the front as a header. Default: none. */
  readonly headerLines?: number;
  /** Whether `load` would skip a record. Default: when it holds only spaces. */
  isBlank?(records: Records, index: number): boolean;
  /** A record with a fault gives a rejected row; a blank one gives none. */
  load(records: Records): PageRow[];
}

export interface Format {
  /** Whether the line splitter must hand over empty lines, which it can otherwise pass at great speed. */
  readonly needsEmptyLines: boolean;
  start(loading: Loading): Loader;
  /** Runs on each row as soon as it is loaded. */
  readonly afterLoad: Operation | undefined;
  /** Fills a row from a line that `json_dump` made of it. Without this the format cannot follow `json_dump`. */
  readonly reload?: (row: Row, line: string) => void;
}
