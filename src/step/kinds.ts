// The kinds of step, and what each builds. The engine knows a step by its kind and its traits, never by its name.
import type { FileBatch, Format } from "../formats/format.ts";
import type { Framer, Records } from "../formats/records.ts";
import type { Selector, Stage } from "../formats/stage.ts";
import type { Limits } from "../lib/limits.ts";
import type { StepRef } from "../row/fate.ts";
import type { Row } from "../row/row.ts";
import type { AfterUnpacking, DecodedPart, Part, Reading } from "../sources/source.ts";
import type { Operation, Test } from "./operation.ts";
import type { RunWideWork } from "./run-wide.ts";

/** What `build` returns for each kind of step, in the order in which data meets them. */
export interface Work {
  /**
   * Bytes to bytes. Each part that it yields is read to its end before the next is asked for.
   */
  unpack: (part: Part, reading: Reading, next: AfterUnpacking) => AsyncIterable<Part> | Iterable<Part>;
  /** Bytes to UTF-8. With `keepsUtf8`, valid UTF-8 that has no BOM and no NUL comes out as it went in. */
  decode: ((part: Part, reading: Reading) => DecodedPart) & { readonly keepsUtf8: boolean };
  /** UTF-8 to records, in place of splitting at line ends. Called for each source. */
  frame: (reading: Reading, source: string | undefined) => Framer;
  /**
   * Lines to lines, one for one. An `Error` in a line's place rejects it, with the error's `code`.
   * It may stop after the first line or any later one, and is then called again with the rest.
   */
  rewrite: (lines: readonly string[], limits: Readonly<Limits>) => (string | Error)[];
  /** Lines to records of one line or several. Called for each source. */
  joinLines: (limits: Readonly<Limits>) => Stage<Records>;
  /** Has the engine number the repeats of each record that the load step gets, and make its token from that. */
  count: null;
  /** Keeps some of a source's lines. */
  select: Selector;
  /** Lines to events, by a scanner. */
  load: TextLoad;
  /** Lines to events: each row starts with only its token, and the operation fills it from `row.recordText()`. */
  loadLine: Operation;
  /** A whole binary file to events, in batches. `wantedColumns` are the input columns that the config names. */
  loadFile: ((part: Part, reading: Reading, wantedColumns: readonly string[]) => AsyncIterable<FileBatch>) &
    Pick<TextLoad, "afterLoad">;
  event: Operation | Branching;
  /** Gets all of a run's events, after dedupe. */
  runWide: RunWideWork;
  /** Events to lines. The engine writes them, and only when something asks for text. */
  dump: null;
  condition: Test;
}

export type Kind = keyof Work;

type TextLoad = Format & {
  /** Runs on each row as soon as it is loaded. */
  readonly afterLoad?: Operation;
  /** With the trait `readsDump`: fills a row from the line that was made of it. */
  readonly reload?: (row: Row, line: string) => void;
};

/** Runs one of two lists of steps on each row. */
export interface Branching {
  readonly test: Test;
  readonly then: readonly BuiltStep<"event">[];
  readonly otherwise: readonly BuiltStep<"event">[];
}

/** What the engine must know of a step beyond its kind. They are declared, so they are known before it is built. */
export interface Traits {
  /** An unpack step that leaves plain data as it is, and so can stand before input that is already lines. */
  readonly passesPlainData?: true;
  /** A load step whose records may span lines. It finds their ends itself, so no frame step can come before it. */
  readonly joinsLines?: true;
  /** A load step that can follow a dump step. */
  readonly readsDump?: true;
  /** An event step that may make many events of one. */
  readonly explodes?: true;
}

/** One step of a config, ready to run. Its `kind` tells the type of its `work`. */
export type BuiltStep<K extends Kind = Kind> = {
  [Each in K]: StepRef & { readonly kind: Each; readonly traits: Traits; readonly work: Work[Each] };
}[K];

export function isLoadKind(kind: Kind): boolean {
  return kind === "load" || kind === "loadLine" || kind === "loadFile";
}
