import { newWords } from "../lib/word-arrays.ts";
import { INPUT, PADDING } from "./layout.ts";
import { WASM_BASE64 } from "./wasm.generated.ts";

/** The functions of `assembly/`, where each is described. */
interface Exports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  splitLines(from: number, to: number, keepEmpty: number, spans: number): number;
  scanLines(spans: number, count: number, scanned: number, cells: number, spare: number): number;
  hashBytes(at: number, length: number, out: number): void;
  hashRecords(spans: number, count: number, scanned: number): void;
  sha1Prefix(at: number, length: number): number;
  forgetKeys(): void;
  scanJson(
    spans: number,
    count: number,
    scanned: number,
    cells: number,
    spare: number,
    depth: number,
    tapes: number,
  ): number;
  scanMembers(start: number, parentName: number, cells: number): number;
  setDialect(separator: number, quote: number, escapeMark: number, doubles: number, skipsSpace: number): void;
  firstOpenLine(spans: number, index: number, count: number): number;
  continueRow(start: number, end: number, state: number): number;
  splitCsv(spans: number, count: number, scanned: number, cells: number, spare: number, header: number): number;
  unquote(start: number, end: number, out: number): number;
  writeRows(cells: number, cellsEnd: number, units: number, ends: number, output: number): number;
  setBatch(spans: number, scanned: number, cells: number, count: number, valuesAt: number, valuesEnd: number): void;
  allowMisses(count: number): number;
  limitDepth(depth: number): void;
  hasColumn(name: number): number;
  hasPath(column: number): number;
  runToLines(program: number, entries: number, output: number, limit: number): number;
  runToCells(program: number, entries: number, free: number, limit: number, spare: number): number;
}

/** A function that a program of steps calls. It must not call the kernel, or grow its memory. */
export type HostFunction = (a: number, b: number, c: number) => number;

declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: object };
};

const WASM_PAGE = 0x10000;

/**
 * One instance serves every run. No caller leaves anything in its memory across an `await`:
 * input is copied in, and results are copied out, within one synchronous stretch.
 */
export class Kernel {
  readonly run: Exports;
  bytes: Buffer;
  words: Int32Array;
  /** Called by the JSON scanner to get the name id of a key that is not in its cache. */
  nameOfKey: (start: number, end: number) => number = () => 0;
  /** Those of the program that is loaded. */
  hosts: readonly HostFunction[] = [];
  private loaded: Buffer | undefined;

  constructor(instantiate: (imports: object) => object) {
    const nameOfKey = (start: number, end: number): number => this.nameOfKey(start, end);
    const callHost = (index: number, a: number, b: number, c: number): number => this.hosts[index](a, b, c);
    this.run = instantiate({ keys: { nameOfKey }, operands: { callHost } }) as Exports;
    this.bytes = Buffer.from(this.run.memory.buffer);
    this.words = new Int32Array(this.run.memory.buffer);
  }

  /** Puts `input` at INPUT unless it is there already, and returns the first free address. */
  load(input: Buffer): number {
    const free = after(INPUT, input.length);
    if (this.loaded !== input) {
      this.reserve(free);
      this.bytes.set(input, INPUT);
      this.loaded = input;
    }
    return free;
  }

  /** Forgets the loaded input, so that the caller may overwrite INPUT. */
  unload(): void {
    this.loaded = undefined;
  }

  /** Copies `length` words in, and returns the first free address. */
  put(address: number, words: Int32Array, length = words.length): number {
    const free = after(address, 4 * length);
    this.reserve(free);
    this.words.set(length === words.length ? words : words.subarray(0, length), address >> 2);
    return free;
  }

  take(address: number, length: number): Int32Array {
    const words = newWords(length);
    words.set(this.words.subarray(address >> 2, (address >> 2) + length));
    return words;
  }

  /** Grows memory to reach `end`, which replaces `bytes` and `words`. Pages that stay untouched cost nothing. */
  reserve(end: number): void {
    const missing = end + PADDING - this.bytes.length;
    if (missing <= 0) return;
    this.run.memory.grow(Math.ceil(missing / WASM_PAGE) + 16);
    this.bytes = Buffer.from(this.run.memory.buffer);
    this.words = new Int32Array(this.run.memory.buffer);
  }
}

/** The aligned address that follows a region and its padding. */
export function after(address: number, length: number): number {
  return Math.ceil((address + length + PADDING) / 16) * 16;
}

export let kernel: Kernel;

/** Returns a promise only where the JavaScript fallback must be loaded: without WebAssembly, or without its SIMD. */
export function startKernel(): Promise<void> | undefined {
  if (kernel) return undefined;
  try {
    const module = new WebAssembly.Module(Buffer.from(WASM_BASE64, "base64"));
    kernel = new Kernel((imports) => new WebAssembly.Instance(module, imports).exports);
    return undefined;
  } catch {
    return import("./fallback.generated.js").then(({ instantiate }) => {
      kernel ??= new Kernel(instantiate);
    });
  }
}
