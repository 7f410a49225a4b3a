import * as v from "valibot";
import { quoteColumn } from "../../src/lib/values/path.ts";
import { preview, textOf } from "../../src/lib/values/text.ts";
import { ParamError } from "../../src/step/builder.ts";
import { eventStep } from "../../src/step/declare.ts";
import { inSequence, kernelStepOf, withKernel } from "../../src/step/kernel/form.ts";
import { columnRef, described } from "../../src/step/params.ts";
import { objectOf } from "../../src/step/value-params.ts";
import { CAST_TYPES, castTo, kernelCast, looksLikeCode, losesDigits } from "../shared/casts.ts";
import { convertValue, unfitParams } from "../shared/unfit-values.ts";

export const cast = eventStep({
  name: "cast",
  summary: "Convert columns to integers, floats, booleans or text.",
  details:
    "Empty text gives null. By default, a value that does not fit is left unchanged, with a warning. An `int` is never rounded, so " +
    "`12.0` fits and `12.5` does not, and integers of any length stay exact. A `float` that cannot keep a long number's digits " +
    "gives a `float_rounded` warning, and a code such as `007` or `+4930123456` that becomes a number gives `code_as_number`. " +
    "`bool` reads `true`, `t`, `yes`, `y`, " +
    "`on` and `1`, and their opposites, in any letter case; as a number, a boolean is 1 or 0. " +
    "`string` gives the value's text.",
  params: {
    columns: described(
      v.union([
        objectOf(v.picklist(CAST_TYPES)),
        v.array(v.strictObject({ column: columnRef, type: v.picklist(CAST_TYPES) })),
      ]),
      "Each column's name, and its type: `int`, `float`, `bool` or `string`. Or a list of `{column, type}`, which takes paths.",
    ),
    decimal: v.optional(
      described(
        v.picklist([".", ","]),
        "The decimal mark in text. Once it is given, the other mark, a space or an apostrophe may group thousands. " +
          "Defaults to a point, with no grouping.",
      ),
    ),
    ...unfitParams(),
  },
  examples: [
    {
      params: { columns: { quantity: "int", paid: "bool", discount: "float" } },
      input: { quantity: "3", paid: "Yes", discount: "" },
      output: { quantity: 3, paid: true, discount: null },
    },
    { params: { columns: { price: "float" }, decimal: "," }, input: { price: "1.234,5" }, output: { price: 1234.5 } },
    {
      params: { columns: { bytes: "int", status: "int" }, null_values: ["-"] },
      input: { bytes: "-", status: "304" },
      output: { bytes: null, status: 304 },
    },
    {
      params: { columns: [{ column: ["items", "*", "quantity"], type: "int" }] },
      input: { items: [{ quantity: "3" }, { quantity: "12" }] },
      output: { items: [{ quantity: 3 }, { quantity: 12 }] },
    },
  ],
  build(params, step) {
    const { columns } = params;
    const listed = Array.isArray(columns)
      ? columns
      : Object.entries(columns).map(([column, type]) => ({ column, type }));
    const casts = listed.map(({ column, type }) => {
      // The schema's own check passes over names such as "constructor".
      if (!CAST_TYPES.includes(type))
        throw new ParamError(["columns", `${column}`], `the type must be one of ${CAST_TYPES.join(", ")}`);
      const toType = castTo(type, params.decimal);
      return convertValue({ ...params, column }, step, {
        convert(value, row, unfit) {
          const converted = toType(value);
          if (converted === undefined) return unfit(value, row);
          if (type === "float" && losesDigits(value, converted))
            step.handle.warn(
              row,
              "float_rounded",
              () =>
                `${quoteColumn(column)} holds ${preview(value)}, which has more digits than a float keeps, and becomes ${preview(converted)}. To keep them, do not cast it.`,
            );
          if ((type === "int" || type === "float") && looksLikeCode(value))
            step.handle.warn(
              row,
              "code_as_number",
              () =>
                `${quoteColumn(column)} holds ${preview(value)}, which becomes ${preview(converted)}. If it is a code, do not cast it.`,
            );
          return converted;
        },
        inKernel: kernelCast(type, params.decimal),
        code: "bad_cast",
        explain(value, outcome) {
          const hasComma = type !== "bool" && params.decimal === undefined && /\d,\d/.test(textOf(value));
          const hint = hasComma ? ' (set "decimal" to read a number with a comma)' : "";
          return `${quoteColumn(column)} holds ${preview(value)}, which does not fit ${type}${hint}${outcome}`;
        },
      });
    });
    return withKernel(inSequence(casts.map(kernelStepOf)), (row) => {
      for (const castColumn of casts) castColumn(row);
    });
  },
});
