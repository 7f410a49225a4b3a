import { didYouMean } from "../suggest.ts";

/** Draft-06 is read as draft-07, which only adds to it. */
export type Draft = "2020-12" | "2019-09" | "draft-07";

export type SchemaObject = Readonly<Record<string, unknown>>;

const DRAFTS = [
  [/\/draft\/2020-12\//, "2020-12"],
  [/\/draft\/2019-09\//, "2019-09"],
  [/\/draft-0[67]\//, "draft-07"],
] as const;

/** A reference that leads nowhere or in a circle. Draft-07 is not tried after it, since that might only hide it. */
export class BrokenReferenceError extends Error {}

/** Builds a schema as the draft that it names. If it names none, 2020-12 is tried and then draft-07. */
export function asItsDraft<Built>(
  { $schema, ...rules }: SchemaObject,
  build: (draft: Draft, rules: SchemaObject) => Built,
): Built {
  if (rules.$async) throw new Error("$async schemas are not supported");
  if ($schema !== undefined) return build(draftOf(String($schema)), rules);
  try {
    return build("2020-12", rules);
  } catch (error) {
    if (error instanceof BrokenReferenceError) throw error;
    try {
      return build("draft-07", rules);
    } catch {
      throw error;
    }
  }
}

function draftOf(uri: string): Draft {
  const draft = DRAFTS.find(([pattern]) => pattern.test(uri));
  if (!draft) throw new Error(`$schema ${JSON.stringify(uri)} is not draft-06, draft-07, 2019-09 or 2020-12`);
  return draft[1];
}

/** JSON Schema ignores unknown keywords, but a misspelt one would wave bad events through. */
export function refuseIfMisspelt(unknown: string, known: Iterable<string>): void {
  if (unknown === "example" || unknown.startsWith("x-")) return;
  const hint = didYouMean(unknown, known);
  if (hint) throw new Error(`unknown keyword ${JSON.stringify(unknown)}.${hint}`);
}
