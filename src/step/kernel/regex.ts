// The kernel forms of steps and conditions that match a regex.

import * as op from "../../kernel/instructions.ts";
import type { Reach } from "../../lib/regex/cost.ts";
import type { Regex, Template } from "../../lib/regex/regex.ts";
import { canBeEmpty, END, sequence } from "../../lib/regex/tree.ts";
import type { Column } from "../../row/names.ts";
import { UNSUPPORTED } from "./assembler.ts";
import type { KernelConversion } from "./conversions.ts";
import type { KernelStep, KernelTest } from "./form.ts";
import { RegexAssembler } from "./regex-assembler.ts";

/** Matches the whole of a column's text, or else of the record's. `outputs` go by group, from the first. */
export function extract(input: Column | undefined, regex: Regex, outputs: readonly (Column | undefined)[]): KernelStep {
  return (code, next) => {
    const columns = code.list(outputs.map((output) => (output ? code.value(output) : 0)));
    const program = new RegexAssembler(code, regex.groupCount).whole(sequence(regex.pattern.tree, END));
    return code.instruction(op.EXTRACT, next, input ? code.value(input) : 0, program, columns);
  };
}

export function matches(input: Column, regex: Regex, reach: Reach): KernelTest {
  return (code, ifTrue, ifFalse) => {
    const program = new RegexAssembler(code, 0).whole(regex.pattern.tree);
    return code.fork(reach === "anchored" ? op.MATCHES : op.FINDS, ifTrue, ifFalse, code.value(input), program);
  };
}

export function replace({ pattern: { tree }, groupCount }: Regex, template: Template): KernelConversion {
  return (code) => {
    if (canBeEmpty(tree)) throw UNSUPPORTED;
    const parts = code.list(template.map((part) => (typeof part === "string" ? code.constant(part) : ~part)));
    return [op.REPLACE, new RegexAssembler(code, groupCount).whole(tree), parts, groupCount];
  };
}
