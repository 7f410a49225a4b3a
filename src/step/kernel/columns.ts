// The kernel forms of steps that work on whole columns.
import * as op from "../../kernel/instructions.ts";
import { LONGEST_NAME, NAME_COUNT } from "../../kernel/layout.ts";
import { getKey, TOKEN, type Value } from "../../lib/values/value.ts";
import type { StepRef } from "../../row/fate.ts";
import { writeWith } from "../../row/kernel-names.ts";
import type { NameFilter } from "../../row/name-filter.ts";
import { Column, type ColumnSet, type Names } from "../../row/names.ts";
import type { Origin } from "../../row/origin.ts";
import { type Assembler, UNSUPPORTED } from "./assembler.ts";
import type { KernelStep, KernelTest } from "./form.ts";
import { deleted, keepPaths, moveByPath } from "./paths.ts";

/** Deeper than the kernel goes. */
const ANY_DEPTH = 64;

const listOf = (code: Assembler, columns: readonly Column[]): number =>
  code.list(columns.map((column) => code.value(column)));

const namesOf = (code: Assembler, columns: readonly Column[]): number =>
  code.list(columns.map((column) => code.column(column)));

export const doNothing: KernelStep = (_code, next) => next;

export function drop(by: StepRef): KernelStep {
  return (code) => code.instruction(op.DROP, 0, code.filteredBy(by));
}

export function move(from: Column, to: Column): KernelStep {
  if (from.isPath || to.isPath) return (code, next) => moveByPath(code, from, to, next);
  return (code, next) => code.instruction(op.MOVE, next, code.column(from), code.column(to));
}

export function copy(from: Column, to: Column): KernelStep {
  return (code, next) => code.instruction(op.COPY, next, code.value(from), code.value(to));
}

export function set(output: Column, value: Value): KernelStep {
  return (code, next) => code.instruction(op.SET, next, code.value(output), code.constant(value));
}

/** Without a text, the source's records are declined. */
export function setFromSource(output: Column, textOf: (origin: Origin) => string | undefined): KernelStep {
  return (code, next) => code.instruction(op.SET, next, code.value(output), code.sourceText(textOf));
}

/** The kernel holds one text for a whole batch, so it cannot serve records that each have a context. */
export function setFromContext(output: Column, key: string): KernelStep {
  const textOf = ({ context }: Origin): string | undefined => {
    const value = context && getKey(context, key);
    return typeof value === "string" ? value : undefined;
  };
  return (code, next) => {
    if (code.mixesContexts) throw UNSUPPORTED;
    return setFromSource(output, textOf)(code, next);
  };
}

/** `suspects` passes the names that may have been meant where one of the columns is missing. */
export function omit({ all }: ColumnSet, suspects: NameFilter): KernelStep {
  return (code, next) => {
    code.dropsColumns = true;
    code.suspects.push(suspects);
    const isSuspect = code.host((id, _b, _c, names) => Number(code.suspects.some((each) => each.has(names, id))));
    return code.instruction(op.OMIT, next, code.list(all.map((column) => deleted(code, column))), isSuspect);
  };
}

export function keep({ whole, paths }: ColumnSet): KernelStep {
  const distinct = whole.filter(({ name }, at) => whole.findIndex((other) => other.name === name) === at);
  return (code, next) => {
    code.dropsColumns = true;
    const last = code.instruction(op.KEEP, next, namesOf(code, [...distinct, ...paths.map(([{ root }]) => root)]));
    return paths.reduceRight((rest, group) => keepPaths(code, group, rest), last);
  };
}

export function flatten(only: readonly Column[] | undefined, depth: number): KernelStep {
  return (code, next) => {
    code.opensObjects ||= !only && !code.dropsColumns && depth >= ANY_DEPTH;
    const host = code.host((parent, member, _c, names) => idOf(`${names.list[parent]}.${names.list[member]}`, names));
    return code.instruction(op.FLATTEN, next, only ? namesOf(code, only) : 0, Math.min(depth, ANY_DEPTH), host);
  };
}

export const lowercaseNames: KernelStep = (code, next) => {
  const host = code.host((_parent, id, _c, names) => idOf(names.list[id].toLowerCase(), names));
  return code.instruction(op.LOWERCASE_NAMES, next, host);
};

export function setKey(columns: readonly Column[], separator: string): KernelStep {
  return (code, next) => {
    const token = code.anyColumn(new Column(TOKEN));
    return code.instruction(op.SET_KEY, next, listOf(code, columns), code.constant(separator), token);
  };
}

export function join(columns: readonly Column[], separator: string, output: Column): KernelStep {
  return (code, next) =>
    code.instruction(op.JOIN, next, listOf(code, columns), code.constant(separator), code.value(output));
}

export function calculate(left: Column, operator: "*" | "/", right: Column | number, output: Column): KernelStep {
  return (code, next) => {
    const operands = typeof right === "number" ? [0, code.number(right)] : [code.value(right), 0];
    const operation = operator === "*" ? op.MULTIPLY : op.DIVIDE;
    return code.instruction(operation, next, code.value(left), ...operands, code.value(output));
  };
}

/** -1 for a name so long, or in a table so full, that the row form's bounds on growth must see it. */
function idOf(name: string, names: Names): number {
  if (name.length > LONGEST_NAME || names.list.length >= NAME_COUNT) return -1;
  const id = names.id(name);
  writeWith(names);
  return id;
}

export function has(input: Column): KernelTest {
  return (code, ifTrue, ifFalse) => code.fork(op.HAS, ifTrue, ifFalse, code.value(input), op.ANY_CELL);
}
