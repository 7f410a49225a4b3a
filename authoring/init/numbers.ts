// CSV and logs give only text. This finds the columns that hold numbers, and their decimal mark.
import { textOf } from "../../src/lib/values/text.ts";
import { setKey, type Value, type ValueObject } from "../../src/lib/values/value.ts";
import { castTo, type DecimalMark } from "../../steps/shared/casts.ts";
import { literal } from "../print-literal.ts";
import { isLabel, type SampleColumn } from "./columns.ts";
import type { DraftStep, Section } from "./draft.ts";

/** A leading zero or plus, as in a postcode or a phone number, would not survive a cast. */
const AMOUNT = /^\s*-?(?!0\d)[\d.,][\d.,'’ \u00a0\u202f]*(?:e[+-]\d+)?\s*$/i;
const WHOLE = /^\s*-?\d+\s*$/;

export function numberSections(columns: readonly SampleColumn[], separator: string | undefined): Section[] {
  const amounts = columns
    .map(withoutPlaceholders)
    .filter((column) => !isLabel(column) && column.values.every((value) => AMOUNT.test(`${value}`)));
  const fits = (column: SampleColumn, mark: DecimalMark): boolean => {
    const cast = castTo("float", mark);
    return column.values.every((value) => cast(value) !== undefined);
  };
  const readings = amounts.map((column) => ({
    column,
    marks: ([".", ","] as const).filter((mark) => fits(column, mark)),
  }));
  // "1.234" is valid with either mark, so the unambiguous columns decide. IP addresses fit too, and must not count.
  const evidence = new Set(
    readings.flatMap(({ column, marks }) => (marks.length === 1 && !areAddresses(column) ? marks : [])),
  );
  const fileMark = evidence.size === 1 ? [...evidence][0] : undefined;

  const casts = { ".": {} as ValueObject, ",": {} as ValueObject };
  const unsure: string[] = [];
  let isGrouped = false;
  for (const { column, marks } of readings.filter(({ column, marks }) => marks.length > 0 && !areAddresses(column))) {
    const texts = column.values.map(textOf);
    const isWhole = texts.every((text) => WHOLE.test(text));
    const isPlain = isWhole || (separator !== ";" && !texts.some((text) => text.includes(",")));
    const mark = marks.length === 1 ? marks[0] : (fileMark ?? (isPlain ? "." : undefined));
    if (mark === undefined) unsure.push(column.name);
    else
      setKey<Value>(
        casts[mark],
        column.name,
        texts.some((text) => text.includes(mark) || /e/i.test(text)) ? "float" : "int",
      );
    isGrouped ||= mark === "." && texts.some((text) => /\d[^\d.e]\d/i.test(text));
  }

  const steps: DraftStep[] = [];
  if (Object.keys(casts["."]).length > 0)
    steps.push(["cast", { columns: casts["."], ...(isGrouped && { decimal: "." }) }]);
  if (Object.keys(casts[","]).length > 0) steps.push(["cast", { columns: casts[","], decimal: "," }]);
  const remark = "Every value is loaded as text, and these columns hold numbers. Ids and codes are left as text.";
  return [...(steps.length > 0 ? [{ remark, steps }] : []), ...(unsure.length > 0 ? [unsureSection(unsure)] : [])];
}

/** A few cells such as "n/a" do not make a column text. `cast` will warn of them. */
function withoutPlaceholders(column: SampleColumn): SampleColumn {
  const values = column.values.filter((value) => /\d/.test(`${value}`));
  return values.length >= 0.9 * column.values.length ? { ...column, values } : column;
}

function areAddresses({ values }: SampleColumn): boolean {
  return values.every((value) => /^\d+(?:\.\d+){3}$/.test(`${value}`));
}

function unsureSection(names: readonly string[]): Section {
  const columns = Object.fromEntries(names.map((name) => [name, "float"]));
  return {
    remark: `In ${names.map(literal).join(", ")} the mark may group thousands or start the decimals, so nothing is cast. Turn on the one with the right decimal mark.`,
    suggestions: [".", ","].map((decimal) => ["cast", { columns, decimal }]),
  };
}
