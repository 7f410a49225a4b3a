import { existsSync } from "node:fs";

/** Adds the fix to those of commander's errors that a first try tends to meet. */
export function withAdvice(error: string): string {
  const advice = adviceFor(error);
  return advice === undefined ? error : `${error.trimEnd()}\n${advice}\n`;
}

function adviceFor(error: string): string | undefined {
  if (error.includes("required option '-c, --config"))
    return "To draft a config from the data, run: eventmill init FILE -o CONFIG";
  if (error.includes("too many arguments for 'query'")) return "Put the whole query in quotes, and name files with -i.";
  const [, word] = /unknown command '(.+)'/.exec(error) ?? [];
  return word !== undefined && existsSync(word) ? `To read it, write: -i ${word}` : undefined;
}
