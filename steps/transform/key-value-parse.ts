import * as v from "valibot";
import { pairParser } from "../../src/lib/key-values.ts";
import type { Limits } from "../../src/lib/limits.ts";
import { quoteColumn } from "../../src/lib/values/path.ts";
import { preview } from "../../src/lib/values/text.ts";
import { describeType, setKey, type Value, type ValueObject } from "../../src/lib/values/value.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, described, outputColumn } from "../../src/step/params.ts";
import { convertValue, unfitParams } from "../shared/unfit-values.ts";

const mark = (description: string) =>
  v.optional(described(v.pipe(v.string(), v.regex(/^[^"]+$/, "it must not be empty, or hold a quote.")), description));

export const keyValueParse = eventStep({
  name: "key_value_parse",
  summary: 'Turn text such as `a=1 b="x y"` into an object.',
  details:
    "A value in double quotes is text, with backslash escapes. Without quotes, a plain decimal number, `true`, `false` " +
    "and `null` are read as in JSON. A key without a value is `true`, and a repeated key becomes `key_2`. Text with no " +
    "pair, or with a quote that is never closed, does not fit. `hoist` makes columns of the object's members.",
  params: {
    column: column("The column that holds the pairs."),
    output_column: outputColumn(),
    separator: mark("The text between pairs. Spaces around keys and values are then dropped. Default: white space."),
    assignment: mark("The text between a key and its value. Default: `=`."),
    ...unfitParams(),
  },
  examples: [
    {
      params: { column: "msg" },
      input: { msg: 'user="Ann Lee" tries=3 zip=01234 locked' },
      output: { msg: { user: "Ann Lee", tries: 3, zip: "01234", locked: true } },
    },
    {
      params: { column: "tags", separator: ";", assignment: ":" },
      input: { tags: "plan: pro; seats: 12" },
      output: { tags: { plan: "pro", seats: 12 } },
    },
  ],
  build(params, step) {
    const { separator = " ", assignment = "=" } = params;
    if (assignment.startsWith(separator) || separator.startsWith(assignment))
      step.problem(["assignment"], "the separator and the assignment must differ, and neither may start the other.");
    const parse = pairParser(params);
    let reason = "";
    /** A string says why the value does not fit. */
    const pairsOf = (value: Value, limits: Readonly<Limits>) => {
      const pairs = typeof value === "string" ? parse(value, limits) : `it is ${describeType(value)}, not text`;
      const hasOnlyFlags =
        typeof pairs !== "string" && pairs.names.length > 0 && pairs.flags.length === pairs.names.length;
      return hasOnlyFlags ? `it has no key${assignment}value` : pairs;
    };
    return convertValue(params, step, {
      convert(value, row, unfit) {
        const pairs = pairsOf(value, row.origin.limits);
        if (typeof pairs === "string") {
          reason = pairs;
          return unfit(value, row);
        }
        const object: ValueObject = {};
        for (const [index, name] of pairs.names.entries()) setKey(object, name, pairs.values[index]);
        return object;
      },
      inKernel: undefined,
      code: "bad_pairs",
      explain: (value, outcome) =>
        `${quoteColumn(params.column)} holds ${preview(value)}, which cannot be read as pairs: ${reason}${outcome}.`,
    });
  },
});
