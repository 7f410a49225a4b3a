import { accessSync, closeSync, constants, fchmodSync, openSync, renameSync, rmSync, writeSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { terminalSafe } from "../terminal.ts";
import type { Target } from "./target.ts";

/** Where bytes go. */
export interface Sink {
  write(chunk: Buffer): Promise<void>;
  close?(): void | Promise<void>;
  /** A file is written under another name: `publish` gives it its own, and `discard` removes it if it has none yet. */
  publish?(): void;
  discard?(): void;
}

export function openSink(target: Target): Sink | Promise<Sink> {
  if (target.kind === "file") return fileSink(target.path, target.mode);
  if (target.kind === "special") return specialSink(target.name);
  if (target.isFile) return { write: (chunk) => writeFile(target.descriptor, chunk) };
  return streamSink(target.descriptor === 1 ? process.stdout : process.stderr);
}

/** Synchronous, to spare each chunk a trip to the thread pool. */
async function writeFile(descriptor: number, chunk: Buffer): Promise<void> {
  for (let at = 0; at < chunk.length; ) at += writeSync(descriptor, chunk, at);
}

function fileSink(path: string, mode: number | undefined): Sink {
  // A rename would replace a read-only file without asking.
  if (mode !== undefined) accessSync(path, constants.W_OK);
  const unique = Math.random().toString(36).slice(2, 10);
  const partial = join(dirname(path), `.${basename(path).slice(0, 60)}.${unique}.partial`);
  let descriptor: number | undefined = openSync(partial, "wx", mode);
  const close = () => {
    const closing = descriptor;
    descriptor = undefined;
    if (closing !== undefined) closeSync(closing);
  };
  const discard = () => {
    process.off("exit", discard);
    close();
    rmSync(partial, { force: true });
  };
  process.on("exit", discard);
  if (mode !== undefined) keepMode(descriptor, mode);
  return {
    write: async (chunk) => (descriptor === undefined ? undefined : writeFile(descriptor, chunk)),
    close,
    publish: () => renameSync(partial, path),
    discard,
  };
}

function keepMode(descriptor: number, mode: number): void {
  try {
    fchmodSync(descriptor, mode);
  } catch {
    // Some file systems have no modes. The file was created no more open than `mode`.
  }
}

/** A FIFO or a device can block for ever, so it is never written from this thread. */
async function specialSink(path: string): Promise<Sink> {
  const handle = await open(path, "a");
  return { write: (chunk) => handle.appendFile(chunk), close: () => handle.close() };
}

function streamSink(stream: NodeJS.WriteStream): Sink {
  // The write's callback gets the error too.
  stream.on("error", () => {});
  return {
    write: (chunk) =>
      new Promise((resolve, reject) => {
        stream.write(stream.isTTY ? terminalSafe(chunk.toString()) : chunk, (error) =>
          error ? reject(error) : resolve(),
        );
      }),
  };
}
