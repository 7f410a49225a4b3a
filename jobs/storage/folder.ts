/** A file on its way. Nothing shows under its name until `finish`. */
export interface FileWriter {
  /** The writer keeps the chunk. */
  write(chunk: Buffer): Promise<void>;
  /** Makes the file durable under its name. False when it must not replace, and the name is taken. */
  finish(): Promise<boolean>;
  /** Undoes an unfinished file, and never throws. */
  abort(): Promise<void>;
}

export interface Publishing {
  /** A name under `_tmp/`, for a folder that needs one to write at. */
  temp: string;
  replace: boolean;
  /** Called last before the file shows; throws to stop it. */
  confirm(): Promise<void>;
}

/** Where outputs go: a local folder, or a prefix in a bucket. Names are ours, relative, and use "/". */
export interface Folder {
  /** A real path or a URL. */
  readonly location: string;
  /** Without `publishing`, the name is a new one under `_tmp/`. */
  create(name: string, publishing?: Publishing): FileWriter;
  read(name: string): AsyncIterable<Buffer>;
  has(name: string): Promise<boolean>;
  /** The files that lie directly in a subfolder, by their names within it. `subfolder` is "", or ends in "/". */
  list(subfolder: string): AsyncIterable<string>;
  /** The names under `_tmp/` that start so. */
  listTemp(prefix: string): Promise<string[]>;
  /** Missing files are no error. */
  remove(names: readonly string[]): Promise<void>;
  /** Drops what killed writers left at names that start so, and that no listing shows. */
  abandon(prefix: string): Promise<void>;
}
