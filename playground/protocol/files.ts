import type { Counts } from "./results.ts";

export interface Session {
  /** New with each start of the server. */
  id: string;
  version: string;
  inputs: InputFile[];
  /** The most bytes that a dropped file may have. */
  maxUploadBytes: number;
  /** The built-in steps and conditions, and those of `--steps`. */
  reference: StepDoc[];
}

export interface InputFile {
  /** The page names an input only by this, never by a path. */
  id: string;
  name: string;
  bytes: number;
  /** Named on the command line, one of the examples, or dropped on the page. */
  kind: "named" | "sample" | "dropped";
  /** What a sample shows. */
  description?: string;
}

export interface ConfigFile {
  /** Where saving writes, as the user would type it. */
  path: string;
  /** What to show in the editor. */
  text: string;
  /** What the file holds; null if there is none yet. */
  onDisk: string | null;
  /** What `init` asks the user to check, if the text is its draft. */
  notes: string[];
}

export type Saved = { status: "saved"; path: string } | { status: "conflict"; onDisk: string | null };

export interface CaseKept {
  /** The file of cases, and how many it now holds. */
  path: string;
  cases: number;
  /** The command that runs them. */
  command: string;
}

export interface WholeRun {
  counts: Counts;
  seconds: number;
  /** The files that it saved. */
  files: { path: string; bytes: number; holds: "events" | "rejects" }[];
  /** The first few of each, as the command prints them. */
  rejects: string[];
  warnings: string[];
}

/** The same run, outside the playground. */
export interface Commands {
  shell: string;
  typescript: string;
  /** What the user must change before these work. */
  notes: string[];
}

export interface StepDoc {
  name: string;
  isCondition: boolean;
  /** Its heading in the reference, such as "Loading events". */
  group: string;
  /** These two are Markdown, of paragraphs, lists, tables and code. */
  summary: string;
  details?: string;
  params: ParamDoc[];
  /** Each as the text of a config and of JSON. */
  examples: { step: string; options?: string; input?: string; output?: string }[];
}

export interface ParamDoc {
  name: string;
  isRequired: boolean;
  /** In words, as the reference gives it. */
  type: string;
  description: string;
  /** The values that it allows, or that its members do, each as JSON. */
  choices?: string[];
  /** The keys of an object that it holds, alone or in a list. */
  fields?: ParamDoc[];
  /** Whether it may be an object whose keys are columns, as in `cast`. */
  hasColumnKeys?: boolean;
  holds?: "column" | "columns" | "steps" | "condition" | "conditions";
}
