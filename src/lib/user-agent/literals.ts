/** Texts in lower case, of which a match must hold at least one. */
export type Choice = readonly string[];

/** A shorter literal is in nearly every user agent. */
const SHORTEST_LITERAL = 2;

const ESCAPE = String.raw`\\(?:[xu][\da-fA-F]{1,4}|c[a-zA-Z]|k<[^>|()[\]]+>|\d+|.)`;
const CLASS = String.raw`\[(?:\\.|[^\]\\])*\]`;
const OPENING = String.raw`\((?:\?[^:=!>]*[:=!>])?`;
const QUANTIFIER = String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})\??`;
const TOKEN = new RegExp(`${QUANTIFIER}|${ESCAPE}|${CLASS}|${OPENING}|.`, "gs");
const IS_QUANTIFIER = new RegExp(`^${QUANTIFIER}$`);
const IS_OPTIONAL = /^(?:[*?]|\{0+\D)/;
/** One ASCII character: as it is, escaped, or in both its cases. */
const LITERAL = /^(?:(?![.^$])([ -~])|\\(?![a-z\d])([ -~])|\[([a-z])\3\])$/i;

/**
 * What any text that a valid RegExp matches must hold, whatever its letter case: one literal of each choice.
 * Syntax that it does not know asks for nothing.
 */
export function requiredLiterals(source: string): Choice[] {
  return readAlternatives((source.match(TOKEN) ?? []).reverse());
}

/** Takes tokens from the end of the list, up to and with the bracket that closes the group. */
function readAlternatives(tokens: string[]): Choice[] {
  const alternatives = [readSequence(tokens)];
  while (tokens.pop() === "|") alternatives.push(readSequence(tokens));
  if (alternatives.length === 1) return alternatives[0];
  return alternatives.some((choices) => choices.length === 0) ? [] : [alternatives.flatMap(rarest)];
}

function readSequence(tokens: string[]): Choice[] {
  const choices: Choice[] = [];
  let run = "";
  const endRun = () => {
    if (run.length >= SHORTEST_LITERAL) choices.push([run.toLowerCase()]);
    run = "";
  };
  while (tokens.length > 0 && tokens.at(-1) !== "|" && tokens.at(-1) !== ")") {
    const token = tokens.pop() as string;
    const inner = token[0] === "(" ? readAlternatives(tokens) : undefined;
    const quantifier = IS_QUANTIFIER.test(tokens.at(-1) ?? "") ? tokens.pop() : undefined;
    const isRequired = quantifier === undefined || !IS_OPTIONAL.test(quantifier);
    const literal = inner || !isRequired ? null : LITERAL.exec(token);
    if (literal) run += literal[1] ?? literal[2] ?? literal[3];
    if (!literal || quantifier) endRun();
    if (inner && isRequired && (token === "(" || token === "(?:")) choices.push(...inner);
  }
  endRun();
  return choices;
}

/** The choice whose shortest literal is the longest. */
function rarest(choices: readonly Choice[]): Choice {
  const shortest = (choice: Choice) => Math.min(...choice.map((literal) => literal.length));
  return choices.reduce((best, choice) => (shortest(choice) > shortest(best) ? choice : best));
}
