import { accessSync, constants } from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { AtomicFile, writeFully } from "../../src/output/atomic-file.ts";
import type { NewFolder } from "../../src/output/partitions/new-folder.ts";
import { terminalSafe } from "../terminal.ts";
import type { Destination } from "./destination.ts";

/** A destination that is ready for bytes. It is done with a chunk when its write has finished. */
export interface OpenDestination {
  write(chunk: Buffer): void | Promise<void>;
  close?(): void | Promise<void>;
  /** A file has a temporary name until `publish`. Before that, `discard` removes it. */
  tempPath?: string;
  publish?(): void;
  discard?(): void;
  /** Set for a folder of partitions, whose files take the bytes. */
  folder?: NewFolder;
}

/** Files are written synchronously, which spares each chunk a trip to the thread pool. */
export function openDestination(destination: Destination): OpenDestination | Promise<OpenDestination> {
  if (destination.kind === "file") return openFile(destination.path, destination.mode);
  if (destination.kind === "folder") return openFolder(destination.name);
  if (destination.kind === "special") return openSpecialFile(destination.name);
  if (destination.isFile) return { write: (chunk) => writeFully(destination.descriptor, chunk) };
  return openStream(destination.descriptor === 1 ? process.stdout : process.stderr);
}

/** A hidden name beside `path`, for what is not yet complete. */
export function partialPath(path: string): string {
  const unique = Math.random().toString(36).slice(2, 10);
  return join(dirname(path), `.${basename(path).slice(0, 60)}.${unique}.partial`);
}

function openFile(path: string, mode: number | undefined): OpenDestination {
  // A rename would replace a read-only file without asking.
  if (mode !== undefined) accessSync(path, constants.W_OK);
  const tempPath = partialPath(path);
  const file = new AtomicFile(tempPath, { mode, discardOnExit: true });
  return {
    tempPath,
    write: (chunk) => file.writeSync(chunk),
    close: () => file.close(),
    publish: () => file.publish(path, true),
    discard: file.discard,
  };
}

async function openFolder(path: string): Promise<OpenDestination> {
  const folder = new (await import("../../src/output/partitions/new-folder.ts")).NewFolder(path);
  return {
    folder,
    write: () => Promise.reject(new Error("it is a folder")),
    publish: () => folder.publish(),
    discard: () => folder.discard(),
  };
}

/** A FIFO or a device can block for ever, so it is never written from this thread. */
async function openSpecialFile(path: string): Promise<OpenDestination> {
  const handle = await open(path, "a");
  return { write: (chunk) => handle.appendFile(chunk), close: () => handle.close() };
}

function openStream(stream: NodeJS.WriteStream): OpenDestination {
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
