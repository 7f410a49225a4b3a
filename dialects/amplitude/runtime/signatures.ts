/** `source` is evaluated for each event; `text` and `json` are taken as written. */
type Argument = "source" | "text" | "json";

export interface Signature {
  takes: readonly Argument[];
  /** A group of arguments that may follow any number of times. */
  repeats?: readonly Argument[];
  aliases?: readonly string[];
}

const ONE = ["source"] as const;
const TWO = ["source", "source"] as const;
const NAMED = ["text", "source"] as const;

export const SIGNATURES = {
  path: { takes: [], repeats: ONE },
  any: { takes: ONE, repeats: ONE },
  value: { takes: ["json"] },
  dict: { takes: [], repeats: NAMED },
  array: { takes: [], repeats: ONE },
  condition: { takes: TWO, repeats: TWO, aliases: ["cond"] },
  ifelse: { takes: ["source", "source", "source"] },
  sample_md5: { takes: TWO },
  iso_time_to_ms: { takes: ONE },
  ms_to_iso_time: { takes: ONE },
  iso_time_now: { takes: [] },
  ms_time_now: { takes: [] },
  int96_time_to_ms: { takes: ONE },
  parse_time_to_ms: { takes: NAMED },
  parse_json_element: { takes: ONE, aliases: ["parse_json_object"] },
  merge_dicts: { takes: ONE, repeats: ONE },
  flatten_dict: { takes: ["text", "source", "source"] },
  exclude_keys: { takes: ONE, repeats: ["text"] },
  concat: { takes: ONE, repeats: ONE },
  // Amplitude's 2022 reference has this misspelling in its syntax column.
  replace_with: { takes: ["text", "text", "source"], aliases: ["replce_with"] },
  split: { takes: NAMED },
  lowercase: { takes: ONE, aliases: ["lower"] },
  typeof: { takes: ONE },
  bool: { takes: ["json"] },
  not: { takes: ONE, aliases: ["!"] },
  and: { takes: ONE, repeats: ONE, aliases: ["&&"] },
  or: { takes: ONE, repeats: ONE, aliases: ["||"] },
  equals: { takes: TWO, aliases: ["eq", "="] },
  contains: { takes: NAMED, aliases: ["is_substring"] },
  int: { takes: ["json"] },
  round: { takes: ONE },
  add: { takes: ONE, repeats: ONE, aliases: ["+"] },
  addf: { takes: ONE, repeats: ONE },
  subtract: { takes: TWO, aliases: ["-"] },
  multiply: { takes: ONE, repeats: ONE, aliases: ["*"] },
  divide: { takes: TWO, aliases: ["/"] },
} satisfies Record<string, Signature>;

export type OperatorName = keyof typeof SIGNATURES;

const operatorNames = () => Object.keys(SIGNATURES) as OperatorName[];

function spellingsOf(name: OperatorName): string[] {
  const { aliases = [] }: Signature = SIGNATURES[name];
  return [name, ...aliases];
}

export const allSpellings = (): string[] => operatorNames().flatMap(spellingsOf);

export function operatorSpelled(spelling: string): OperatorName | undefined {
  return operatorNames().find((name) => spellingsOf(name).includes(spelling));
}

/** `["dict", TEXT, SOURCE, …]`, for messages. */
export function usage(spelling: string, { takes, repeats }: Signature): string {
  const words = [...takes, ...(takes.length === 0 || repeats?.[0] !== takes[0] ? (repeats ?? []) : [])];
  return `[${[`"${spelling}"`, ...words.map((word) => word.toUpperCase()), ...(repeats ? ["…"] : [])].join(", ")}]`;
}
