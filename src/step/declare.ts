import type * as v from "valibot";
import type { Format } from "../formats/format.ts";
import type { Framer } from "../formats/records.ts";
import type { Selector } from "../formats/stage.ts";
import type { ValueObject } from "../lib/values/value.ts";
import type { DecodedPart, Part, Reading } from "../sources/source.ts";
import type { Operation, StepBuilder, Test } from "./builder.ts";

/** Run as a test and shown in the reference. Tokens are left out unless `output` has one. */
export interface Example {
  params?: object;
  /** An event, for event steps; otherwise a file's text, or its bytes with words that describe them. */
  input: string | { base64: string; described: string } | object;
  /** The event or events (none when filtered), or the lines. For a condition, whether it holds. */
  output: object | boolean;
  options?: { filename?: string; fileDate?: string };
}

export type Params<Entries extends v.ObjectEntries> = v.InferOutput<v.ObjectSchema<Entries, undefined>>;

/** A step or condition, declared once: validation, types, the JSON Schema, its reference entry and tests follow. */
interface Declaration<Name extends string, Entries extends v.ObjectEntries, Built> {
  name: Name;
  /** One sentence. */
  summary: string;
  /** Markdown: the rules and limits that the summary leaves out. */
  details?: string;
  params: Entries;
  examples: readonly Example[];
  /**
   * Called once for a compiled config; what it returns serves many runs at once, so it holds no state of a run.
   * It may be async in order to `import()` something heavy, which is then awaited before any input is read.
   * Declare columns and call `needsTrust` before the first `await`.
   */
  build(params: Params<Entries>, step: StepBuilder): Built | Promise<Built>;
}

/** What `build` returns for each kind of step, in the order in which data meets them. */
export interface Built {
  /** Bytes to bytes. Each part that it yields is read to its end before the next is asked for. */
  unpack: (part: Part, reading: Reading) => AsyncIterable<Part> | Iterable<Part>;
  /** Bytes to UTF-8. */
  decode: (part: Part, reading: Reading) => DecodedPart;
  /** UTF-8 to records, in place of splitting at line ends. Called for each source. */
  frame: (reading: Reading, source: string | undefined) => Framer;
  /** Lines to lines, one for one. An `Error` in a line's place rejects it, with the error's `code`. */
  /** It may stop after any line but give a result for at least one, and is then called again with the rest. */
  rewrite: (lines: readonly string[], reading: Reading) => (string | Error)[];
  /** Keeps some of a source's lines. */
  select: Selector;
  /** Lines to events, by a scanner. */
  load: Format;
  /** Lines to events: each row starts with only its token, and the operation fills it from `row.recordText()`. */
  loadLine: Operation;
  /** A whole binary file to events, in batches. An `Error` in an event's place rejects it. */
  loadFile: (part: Part, reading: Reading) => AsyncIterable<(ValueObject | Error)[]>;
  event: Operation;
  /** Events to lines. The engine writes them, and only when something asks for text. */
  dump: null;
  condition: Test;
}

export type Kind = keyof Built;

export type Definition<K extends Kind = Kind> = K extends Kind
  ? Omit<Declaration<string, v.ObjectEntries, Built[K]>, "build"> & {
      kind: K;
      /** Set for users' own, whose `params` is a Standard Schema. */
      checksOwnParams?: true;
      build(params: never, step: StepBuilder): Built[K] | Promise<Built[K]>;
    }
  : never;

function declarer<K extends Kind>(kind: K) {
  return <const Name extends string, Entries extends v.ObjectEntries>(
    declaration: Declaration<Name, Entries, Built[K]>,
  ): Declaration<Name, Entries, Built[K]> & { kind: K } => ({ ...declaration, kind });
}

export const unpackStep = declarer("unpack");
export const decodeStep = declarer("decode");
export const frameStep = declarer("frame");
export const rewriteStep = declarer("rewrite");
export const selectStep = declarer("select");
export const loadStep = declarer("load");
export const dumpStep = declarer("dump");
export const loadLineStep = declarer("loadLine");
export const loadFileStep = declarer("loadFile");
export const eventStep = declarer("event");
export const condition = declarer("condition");
