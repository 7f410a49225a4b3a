// A step's kernel form does its usual work on bytes, with no row and no string. The row form stays the definition: the
// kernel declines a record on which a step would warn, fail or do anything rare, and the record is then run as a row.
import type { Assembler } from "./assembler.ts";

/** Adds instructions that go on to `next`, and returns the address of the first. It may throw `UNSUPPORTED`. */
export type KernelStep = (code: Assembler, next: number) => number;
export type KernelTest = (code: Assembler, ifTrue: number, ifFalse: number) => number;

const steps = new WeakMap<object, KernelStep>();
const tests = new WeakMap<object, KernelTest>();

/** Gives an operation its kernel form, if there is one. */
export function withKernel<Operation extends object>(form: KernelStep | undefined, operation: Operation): Operation {
  if (form) steps.set(operation, form);
  return operation;
}

export function withKernelTest<Test extends object>(form: KernelTest | undefined, test: Test): Test {
  if (form) tests.set(test, form);
  return test;
}

export const kernelStepOf = (operation: object): KernelStep | undefined => steps.get(operation);
export const kernelTestOf = (test: object): KernelTest | undefined => tests.get(test);

/** One step after another, if each has a kernel form. */
export function inSequence(forms: readonly (KernelStep | undefined)[]): KernelStep | undefined {
  if (!forms.every((form) => form !== undefined)) return undefined;
  return (code, next) => forms.reduceRight((rest, form) => form(code, rest), next);
}

export function branching(
  test: KernelTest | undefined,
  then: KernelStep | undefined,
  otherwise: KernelStep | undefined,
): KernelStep | undefined {
  return test && then && otherwise && ((code, next) => test(code, then(code, next), otherwise(code, next)));
}
