type Path = (string | number)[];

interface Rule {
  steps: RegExp;
  params: RegExp;
  text: RegExp;
  code: string;
  message: string;
}

const IN_REGEXES = { steps: /^regex_/, params: /^(?!.*column)/, code: "eaten_escape" };
const IN_TIME_FORMATS = { steps: /^time_convert$/, params: /format/, code: "odd_time_format" };

const RULES: readonly Rule[] = [
  {
    ...IN_REGEXES,
    text: /[\b]/,
    message: 'this holds a backspace, which is what \\b means in quotes. For a word boundary, write \\\\b or r"…".',
  },
  {
    ...IN_REGEXES,
    // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what this looks for
    text: /[\x01-\x07]/,
    message: 'this holds a control character, which is what \\1 means in quotes. For a group, write \\\\1 or r"…".',
  },
  { ...IN_TIME_FORMATS, text: /%[HI]:%m/, message: "%m is the month. Minutes are %M." },
  { ...IN_TIME_FORMATS, text: /%[Yyd][-/.]%M|%M[-/.]%[Yyd]/, message: "%M is the minute. The month is %m." },
  {
    ...IN_TIME_FORMATS,
    text: /^(?!.*%p).*%I/,
    message: "%I is the hour from 1 to 12, and there is no %p. Use %H for 0 to 23.",
  },
];

/** Likely slips in a step's own parameters, with paths below them. */
export function paramSlips(step: string, params: unknown): { path: Path; code: string; message: string }[] {
  const rules = RULES.filter((rule) => rule.steps.test(step));
  if (rules.length === 0) return [];
  return textsIn(params).flatMap(({ text, path }) =>
    rules
      .filter((rule) => rule.params.test(`${path[0]}`) && rule.text.test(text))
      .map(({ code, message }) => ({ path, code, message })),
  );
}

/** Each parameter that is text, and each text in one that is a list. */
export function textsIn(params: unknown): { text: string; path: Path }[] {
  return Object.entries(params ?? {}).flatMap(([key, value]): { text: string; path: Path }[] => {
    if (typeof value === "string") return [{ text: value, path: [key] }];
    if (!Array.isArray(value)) return [];
    return value.flatMap((text, index) => (typeof text === "string" ? [{ text, path: [key, index] }] : []));
  });
}
