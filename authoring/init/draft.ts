// Prints a starter config. Names and values from the file reach it only through `literal` and `comment`.
import type { Value, ValueObject } from "../../src/lib/values/value.ts";
import { literal, visible, wrappedLiteral } from "../print-literal.ts";

const WIDTH = 110;
const INDENT = "  ";

export type DraftStep = [name: string, params?: ValueObject];

/** A paragraph of the config: a remark, and the steps that it explains. */
export interface Section {
  readonly remark: string;
  readonly steps?: readonly DraftStep[];
  /** Printed as comments, for the user to turn on. */
  readonly suggestions?: readonly DraftStep[];
  /** The user has something to decide or check, so the remark is also one of the notes. */
  readonly isUnsure?: boolean;
  /** What a command that runs the steps unseen says instead, where neither they nor the run would show the doubt. */
  readonly caveat?: string;
  /** The pieces of a step's `regex`, printed as raw strings. That is safe because they never come from the file. */
  readonly regexPieces?: readonly string[];
}

export function stepsOf(sections: readonly Section[]): DraftStep[] {
  return sections.flatMap((section) => section.steps ?? []);
}

export function printConfig(heading: string, sections: readonly Section[]): string {
  const body = sections.map(({ remark, steps = [], suggestions = [], regexPieces }) => [
    ...comment(remark, INDENT),
    ...steps.map((step) => (regexPieces ? regexStep(step[0], regexPieces) : printStep(step))),
    ...suggestions.map((step) => `${INDENT}# ${literal(step as Value)},`),
  ]);
  return [...comment(heading, ""), "[", body.map((lines) => lines.join("\n")).join("\n\n"), "]"].join("\n");
}

function printStep([name, params]: DraftStep): string {
  return `${INDENT}[${literal(name)}${params ? `, ${wrappedLiteral(params, INDENT, name.length + 7)}` : ""}],`;
}

function regexStep(name: string, pieces: readonly string[]): string {
  const strings = pieces.map((piece) => `${INDENT}${INDENT}r'${piece}'`);
  return [`${INDENT}[${literal(name)}, {"regex":`, ...strings, `${INDENT}}],`].join("\n");
}

function comment(text: string, indent: string): string[] {
  const lines: string[] = [];
  for (const word of visible(text).split(" ")) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < WIDTH) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(`${indent}# ${word}`);
  }
  return lines;
}
