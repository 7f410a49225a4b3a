import type { Rolldown } from "tsdown";

/** A comment after the end of a member, and the indent of the next member. */
const AFTER_MEMBER = /; (\/\*\*(?:(?!\*\/).)*\*\/)\n( *)/g;

/**
 * In an inline object type, the bundler prints a member's doc comment at the end of the line before it. TypeScript takes
 * that for a trailing comment, so editors would show nothing for most parameters of steps.
 */
export function docCommentsOnOwnLines(): Rolldown.Plugin {
  return {
    name: "doc-comments-on-own-lines",
    generateBundle(_, bundle) {
      for (const file of Object.values(bundle)) {
        if (file.type === "chunk") file.code = file.code.replace(AFTER_MEMBER, ";\n$2$1\n$2");
      }
    },
  };
}
