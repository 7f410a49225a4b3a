import { RegexSyntaxError } from "../../../src/lib/regex/errors.ts";
import { guarded } from "../../../src/lib/regex/guard.ts";
import { compileJavaRegex, javaTemplate } from "../../../src/lib/regex/java.ts";
import { preview } from "../../../src/lib/values/text.ts";
import { isObject, type Value } from "../../../src/lib/values/value.ts";
import { concatenate, splitWithin } from "../../../src/lib/values/weight.ts";
import type { Row } from "../../../src/row/row.ts";
import { ParamError } from "../../../src/step/builder.ts";
import { asText, type CallSite, type Evaluate, isAbsent, type Operator } from "./evaluation.ts";

function mapText(source: Evaluate, site: CallSite, change: (text: string, row: Row) => Value): Evaluate {
  return (row, within) => {
    const value = source(row, within);
    if (isAbsent(value)) return undefined;
    if (!Array.isArray(value) && !isObject(value)) return change(asText(value), row);
    return site.warn(row, "wrong_type", () => `needs text but found ${preview(value)}, so it gives no value`);
  };
}

function compileArgument<Compiled>(site: CallSite, position: number, compile: () => Compiled): Compiled {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof RegexSyntaxError)) throw error;
    throw new ParamError([...site.path, position], error.message);
  }
}

export const textOperators = {
  concat: (sources) => (row, within) => {
    let text = "";
    for (const source of sources) {
      const part = source(row, within);
      // Passing over a missing part would give different events one id.
      if (isAbsent(part)) return undefined;
      text = concatenate(text, asText(part), row.origin.limits);
    }
    return text;
  },

  lowercase: ([source], site) => mapText(source, site, (text) => text.toLowerCase()),

  split([source], site) {
    const [separator] = site.texts;
    if (separator === "") throw new ParamError([...site.path, 1], 'the separator of "split" cannot be empty');
    return mapText(source, site, (text, row) => splitWithin(text, separator, row.origin.limits));
  },

  replace_with([source], site) {
    const regex = compileArgument(site, 1, () => compileJavaRegex(site.texts[0]));
    const template = compileArgument(site, 2, () => javaTemplate(regex, site.texts[1]));
    return mapText(source, site, (text, row) =>
      guarded(regex, text, row.origin.limits.regexMs, () => regex.replace(text, template, row.origin.limits)),
    );
  },
} satisfies Record<string, Operator>;
