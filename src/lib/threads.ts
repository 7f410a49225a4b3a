import { existsSync } from "node:fs";
import { Worker, type WorkerOptions } from "node:worker_threads";

/** One of the package's entry points, or undefined if a bundler has left it out. */
export function entryFile(name: string): URL | undefined {
  const file = import.meta.url?.startsWith("file:") && new URL(name, import.meta.url);
  return file && existsSync(file) ? file : undefined;
}

export function startThread(file: URL, options: WorkerOptions): Worker {
  // `--input-type` is for the script that the process was given, and would stop a thread from loading a file.
  const hasInputType = process.execArgv.some((flag) => flag.startsWith("--input-type"));
  return new Worker(file, { ...options, ...(hasInputType && { execArgv: [] }) });
}
