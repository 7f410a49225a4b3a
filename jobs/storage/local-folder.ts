import { existsSync, realpathSync } from "node:fs";
import { type FileHandle, link, mkdir, open, readdir, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { EventmillError } from "../../src/lib/errors.ts";
import { shortageOf } from "../full-disk.ts";
import { TEMP } from "../names.ts";
import type { FileWriter, Folder, Publishing } from "./folder.ts";

const CHUNK_BYTES = 1024 * 1024;

/** The real path, of something that may not exist yet. */
export function realPath(path: string): string {
  const full = resolve(path);
  if (existsSync(full)) return realpathSync.native(full);
  return dirname(full) === full ? full : join(realPath(dirname(full)), basename(full));
}

async function* readChunks(file: FileHandle): AsyncGenerator<Buffer> {
  try {
    const end = (await file.stat()).size;
    for (let position = 0; position < end; ) {
      const chunk = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, end - position));
      const { bytesRead } = await file.read(chunk, 0, chunk.length, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      yield chunk.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

export class LocalFolder implements Folder {
  readonly location: string;

  constructor(path: string) {
    this.location = realPath(path);
  }

  create(name: string, publishing?: Publishing): FileWriter {
    const path = join(this.location, publishing?.temp ?? name);
    const writer = new LocalWriter(path, join(this.location, name), publishing);
    const explain = (error: unknown) => {
      throw outputFault(error, this.location);
    };
    return {
      write: (chunk) => writer.write(chunk).catch(explain),
      finish: () => writer.finish().catch(explain),
      abort: () => writer.abort(),
    };
  }

  async *read(name: string): AsyncIterable<Buffer> {
    yield* readChunks(await open(join(this.location, name)));
  }

  async has(name: string): Promise<boolean> {
    return (await stat(join(this.location, name)).catch(unlessMissing))?.isFile() ?? false;
  }

  async *list(subfolder: string): AsyncIterable<string> {
    const entries = await readdir(join(this.location, subfolder), { withFileTypes: true }).catch(unlessMissing);
    for (const entry of entries ?? []) if (!entry.isDirectory()) yield entry.name;
  }

  async listTemp(prefix: string): Promise<string[]> {
    const names = (await readdir(join(this.location, TEMP)).catch(unlessMissing)) ?? [];
    return names.map((name) => `${TEMP}/${name}`).filter((name) => name.startsWith(prefix));
  }

  async remove(names: readonly string[]): Promise<void> {
    for (const name of names) await rm(join(this.location, name), { force: true });
  }

  async abandon(): Promise<void> {}
}

class LocalWriter implements FileWriter {
  private file: Promise<FileHandle> | undefined;
  private chunks: Buffer[] = [];
  private bytes = 0;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly path: string,
    private readonly target: string,
    private readonly publishing: Publishing | undefined,
  ) {}

  async write(chunk: Buffer): Promise<void> {
    this.chunks.push(chunk);
    this.bytes += chunk.length;
    if (this.bytes < CHUNK_BYTES) return;
    await this.writing;
    this.writing = this.flush();
    // The next write, or `finish`, reports a failure.
    this.writing.catch(() => {});
  }

  async finish(): Promise<boolean> {
    await this.writing;
    await this.flush();
    const file = await this.opened();
    await file.sync();
    await file.close();
    await makeFolder(dirname(this.target));
    const isPlaced = !this.publishing || (await this.place(this.publishing));
    await syncFolder(dirname(this.target));
    return isPlaced;
  }

  async abort(): Promise<void> {
    await this.writing.catch(() => {});
    await this.file?.then((file) => file.close()).catch(() => {});
    await rm(this.path, { force: true }).catch(() => {});
  }

  private async place({ replace, confirm }: Publishing): Promise<boolean> {
    await confirm();
    if (replace) return rename(this.path, this.target).then(() => true);
    let isPlaced = true;
    try {
      // Unlike a rename, a link never replaces.
      await link(this.path, this.target);
    } catch {
      isPlaced = !existsSync(this.target);
      // Some file systems have no links.
      if (isPlaced) await rename(this.path, this.target);
    }
    await rm(this.path, { force: true });
    return isPlaced;
  }

  private opened(): Promise<FileHandle> {
    this.file ??= makeFolder(dirname(this.path)).then(() => open(this.path, "wx"));
    return this.file;
  }

  private async flush(): Promise<void> {
    const { chunks, bytes } = this;
    this.chunks = [];
    this.bytes = 0;
    const file = await this.opened();
    if (bytes === 0) return;
    const { bytesWritten } = await file.writev(chunks);
    // A disk that fills up takes part of a write without an error; writing the rest brings it out.
    if (bytesWritten < bytes) await file.writeFile(Buffer.concat(chunks).subarray(bytesWritten));
  }
}

/** Node's own message would be shown under the input's name, and does not say which disk it means. */
function outputFault(cause: unknown, folder: string): unknown {
  const { code, errno } = Object(cause);
  const shortage = shortageOf(-errno);
  if (!shortage) return cause;
  const message = `cannot write to the output folder ${folder}: ${shortage}. The input is not at fault: make room and run again.`;
  return new EventmillError(code, message, { cause });
}

async function makeFolder(path: string): Promise<void> {
  const first = await mkdir(path, { recursive: true });
  for (let made = path; first && made.length >= first.length; made = dirname(made)) await syncFolder(dirname(made));
}

/** A new name survives a power cut only once its folder is flushed. Windows neither needs nor allows that. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path);
  try {
    await folder.sync();
  } catch (error) {
    if (!["EINVAL", "ENOTSUP"].includes(`${(error as NodeJS.ErrnoException).code}`)) throw error;
  } finally {
    await folder.close();
  }
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT" && error.code !== "ENOTDIR") throw error;
}
