import { type HostFunction, kernel } from "../../kernel/kernel.ts";
import { NAME_COUNT, NAME_VERDICTS, PROGRAM } from "../../kernel/layout.ts";
import type { Filtered } from "../../row/fate.ts";
import { writeWith } from "../../row/kernel-names.ts";
import type { Column, Names } from "../../row/names.ts";
import type { Origin } from "../../row/origin.ts";
import { Assembler, kindOf, LONGEST_CONSTANT } from "../../step/kernel/assembler.ts";
import type { KernelStep } from "../../step/kernel/form.ts";

/** The program that is in the kernel's memory, which every run of this thread shares. */
let resident: { code: Assembler; names: Names; texts: (string | undefined)[] } | undefined;

/** The first steps of a config, as far as the kernel can run them. */
export class KernelProgram {
  /** How many steps it holds. */
  readonly length: number;
  readonly entry: number;
  readonly fates: readonly Filtered[];
  readonly opensObjects: boolean;
  /** The operand of each path that the config reads, by `Column.watch`. */
  readonly watchedPaths = new Map<number, number>();
  private readonly code = new Assembler();

  constructor(forms: readonly (KernelStep | undefined)[], mixesContexts: boolean, watched: readonly Column[]) {
    this.code.mixesContexts = mixesContexts;
    // A step that adds no instruction leaves only its operands.
    for (const column of watched.filter(({ isPath }) => isPath)) {
      this.code.append((code, next) => {
        this.watchedPaths.set(column.watch, code.everyValue(column));
        return next;
      });
    }
    const stop = forms.findIndex((form) => !form || !this.code.append(form));
    this.length = stop < 0 ? forms.length : stop;
    this.entry = this.code.entry;
    this.opensObjects = this.code.opensObjects;
    this.fates = this.code.fates;
  }

  /** Readies the kernel to run it. That holds only until the next `await`. */
  load(names: Names, origin: Origin): void {
    const { code } = this;
    if (resident?.code !== code || resident.names !== names) {
      kernel.words.set(code.words, PROGRAM >> 2);
      for (const { at, column } of code.columns) kernel.words[at >> 2] = names.resolve(column);
      kernel.bytes.fill(0, NAME_VERDICTS, NAME_VERDICTS + Math.min(resident?.names.list.length ?? 0, NAME_COUNT));
      kernel.hosts = code.hosts.map(
        (host): HostFunction =>
          (a, b, c) =>
            host(a, b, c, names),
      );
      resident = { code, names, texts: [] };
    }
    for (const [index, { at, textOf }] of code.sourceTexts.entries()) {
      const text = textOf(origin);
      if (text !== resident.texts[index]) writeText(at, text);
      resident.texts[index] = text;
    }
    writeWith(names);
  }
}

function writeText(constant: number, text: string | undefined): void {
  const fits = typeof text === "string" && Buffer.byteLength(text) <= LONGEST_CONSTANT;
  kernel.words[constant >> 2] = (fits ? kindOf(text) : undefined) ?? -1;
  if (fits) kernel.words[(constant >> 2) + 1] = kernel.bytes.write(text, constant + 8, LONGEST_CONSTANT);
}
