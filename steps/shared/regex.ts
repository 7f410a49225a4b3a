import type { Limits } from "../../src/lib/limits.ts";
import { pythonTemplate } from "../../src/lib/regex/python.ts";
import type { Regex, Template } from "../../src/lib/regex/regex.ts";
import type { ColumnRef } from "../../src/lib/values/path.ts";
import { preview } from "../../src/lib/values/text.ts";
import type { Value } from "../../src/lib/values/value.ts";
import { checkTextLength } from "../../src/lib/values/weight.ts";
import { Column } from "../../src/row/names.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import type { StepHandle } from "../../src/step/handle.ts";
import type { KernelStep } from "../../src/step/kernel/form.ts";
import type { Operation } from "../../src/step/operation.ts";
import { columns, text } from "../../src/step/params.ts";
import { inParam, regexOperation, regexParam } from "../../src/step/regex.ts";
import { cautionOfDollarGroups, cautionOfEatenEscapes } from "../../src/step/regex-cautions.ts";
import { warnWrongType } from "./map-text.ts";

export const extractParams = () => ({
  regex: text("A Python regular expression that matches the whole text."),
  output_columns: columns("A column for each of its groups, in order."),
});

export const replaceParams = () => ({
  regex: text("A Python regular expression."),
  repl_string: text("What replaces each match. `\\1` and `\\g<name>` stand for groups, `\\g<0>` for the match."),
});

export function extractor(params: { regex: string; output_columns: ColumnRef[] }, step: StepBuilder) {
  const outputs = params.output_columns.map((name) => step.writes(name));
  const regex = regexParam("regex", params.regex);
  cautionOfEatenEscapes(step, "regex", params.regex);
  if (regex.groupCount !== outputs.length) {
    step.problem(
      ["output_columns"],
      `the number of output columns (${outputs.length}) is not the number of groups in the regex ` +
        `(${regex.groupCount}); write (?:…) for a group that needs no column`,
    );
  }
  return { regex, outputs };
}

type Replace = (text: string, limits: Readonly<Limits>) => string;

export function replacer(
  params: { regex: string; repl_string: string },
  step: StepBuilder,
): {
  regex: Regex;
  template: Template;
  replace: Replace;
} {
  const regex = regexParam("regex", params.regex);
  const template = inParam("repl_string", () => pythonTemplate(regex, params.repl_string));
  cautionOfEatenEscapes(step, "regex", params.regex);
  cautionOfEatenEscapes(step, "repl_string", params.repl_string);
  cautionOfDollarGroups(step, "repl_string", params.repl_string, regex);
  return { regex, template, replace: (text, limits) => regex.replace(text, template, limits) };
}

/** Reads a column's text, and warns of a value of another type. */
export function textReader(handle: StepHandle, input: Column): (row: Row) => string | undefined {
  return (row) => {
    const value = row.get(input);
    if (typeof value === "string") return value;
    return value === undefined || value === null ? undefined : warnWrongType(handle, row, input, value, "text");
  };
}

/** Reads a column's array. Warns of a value of another type, and of an item that is not text or null. */
export function textsReader(handle: StepHandle, input: Column): (row: Row) => Value[] | undefined {
  return (row) => asTexts(row.get(input) ?? null, handle, row, input);
}

function asTexts(value: Value, handle: StepHandle, row: Row, input: Column): Value[] | undefined {
  if (value === null) return undefined;
  if (!Array.isArray(value)) return warnWrongType(handle, row, input, value, "an array");
  const other = value.find((item) => typeof item !== "string" && item !== null);
  if (other !== undefined)
    handle.warn(
      row,
      "wrong_type",
      () => `an item of ${input.quoted} is not text (${preview(other)}); it is passed over`,
    );
  return value;
}

export function replaceInItems(items: readonly Value[], replace: Replace, limits: Readonly<Limits>): Value[] {
  let length = 0;
  return items.map((item) => {
    if (typeof item !== "string") return item;
    const text = replace(item, limits);
    length += text.length;
    checkTextLength(length, limits);
    return text;
  });
}

/** Replaces in place, in each value that a path leads to. All of an event's texts share the time limit. */
export function replacingEach(
  handle: StepHandle,
  column: Column,
  wanted: "text" | "an array",
  { regex, replace, inKernel }: { regex: Regex; replace: Replace; inKernel?: KernelStep },
): Operation {
  const quiet = new Column(column.keys);
  return regexOperation(handle, {
    inKernel,
    regex,
    reach: "anywhere",
    arrays: true,
    grows: true,
    read(row) {
      const items: Value[] = [];
      row.update(column, (value): undefined => {
        if (wanted === "an array") for (const item of asTexts(value, handle, row, column) ?? []) items.push(item);
        else if (typeof value === "string") items.push(value);
        else if (value !== null) warnWrongType(handle, row, column, value, wanted);
      });
      return items.length > 0 ? items : undefined;
    },
    compute: (items, limits) => replaceInItems(items, replace, limits),
    finish(row, replaced) {
      let next = 0;
      // Reading has warned of whatever the path could not follow.
      row.update(quiet, (value) => {
        if (wanted === "text") return typeof value === "string" ? replaced[next++] : undefined;
        return Array.isArray(value) ? value.map(() => replaced[next++]) : undefined;
      });
    },
  });
}

export function warnNoMatch(handle: StepHandle, row: Row, input: Column, text: Value): void {
  handle.warn(
    row,
    "no_match",
    () => `the regex does not match the whole of ${preview(text)} in ${input.quoted}; nothing is extracted from it`,
  );
}
