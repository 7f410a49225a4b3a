import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { sep } from "node:path";

// Written out because `files()` is synchronous, and a glob package would be loaded with every import of eventmill.

const SEPARATOR = sep === "/" ? "/" : /[\\/]/;

export function isGlob(pattern: string): boolean {
  return /[*?]|\[.+\]|\{.*,.*\}/s.test(pattern);
}

/** The files below a folder, but for hidden ones. Links are followed, though not in circles. */
export function filesBelow(folder: string): string[] {
  const prefix = folder.endsWith("/") || folder.endsWith(sep) ? folder : `${folder}/`;
  return [...foldersFrom(prefix)].flatMap(([inside, entries]) =>
    entries.filter((entry) => !isHidden(entry) && !isFolder(inside, entry)).map((entry) => inside + entry.name),
  );
}

/** The files and folders that match: `*`, `?`, `[a-z]`, `[!a-z]`, `{a,b}`, and `**` for any depth of folders. */
export function expandGlob(pattern: string): string[] {
  return alternatives(pattern).flatMap((plain) => [...matches("", plain.split(SEPARATOR))]);
}

function alternatives(pattern: string): string[] {
  const [, before, choices, after] = /^(.*)\{([^{}]*,[^{}]*)\}(.*)$/s.exec(pattern) ?? [];
  return choices ? choices.split(",").flatMap((choice) => alternatives(before + choice + after)) : [pattern];
}

/** `prefix` is empty or ends in a separator. */
function* matches(prefix: string, [segment, ...rest]: string[]): Generator<string> {
  if (segment === "**" && rest.length > 0) {
    for (const [inside] of foldersFrom(prefix)) yield* matches(inside, rest);
    return;
  }
  for (const name of isGlob(segment) ? matchingNames(prefix, segment) : [segment]) {
    if (rest.length > 0) yield* matches(`${prefix}${name}/`, rest);
    else if (isGlob(segment) || unlessMissing(() => statSync(prefix + name))) yield prefix + name;
  }
}

function matchingNames(prefix: string, segment: string): string[] {
  const source = segment.replace(/\*+|\?|\[[!^]?.[^\]]*\]|[\\^$.+()[\]{}|]/gsu, (token) => {
    if (token[0] === "*") return ".*";
    if (token === "?") return ".";
    if (token.length === 1) return `\\${token}`;
    const members = token.slice(1, -1).replace(/[\\[\]]/g, "\\$&");
    return `[${members.replace(/^!/, "^")}]`;
  });
  const regex = new RegExp(`^${source}$`, "su");
  const entries = entriesOf(prefix).filter((entry) => segment[0] === "." || !isHidden(entry));
  return entries.map((entry) => entry.name).filter((name) => regex.test(name));
}

function* foldersFrom(prefix: string, above: readonly string[] = []): Generator<[string, Dirent[]]> {
  const real = unlessMissing(() => realpathSync.native(prefix || "."));
  if (real === undefined || above.includes(real)) return;
  const entries = entriesOf(prefix);
  yield [prefix, entries];
  for (const entry of entries) {
    if (!isHidden(entry) && isFolder(prefix, entry)) yield* foldersFrom(`${prefix}${entry.name}/`, [...above, real]);
  }
}

function entriesOf(prefix: string): Dirent[] {
  return unlessMissing(() => readdirSync(prefix || ".", { withFileTypes: true })) ?? [];
}

function isHidden(entry: Dirent): boolean {
  return entry.name[0] === ".";
}

function isFolder(prefix: string, entry: Dirent): boolean {
  if (!entry.isSymbolicLink()) return entry.isDirectory();
  return unlessMissing(() => statSync(prefix + entry.name))?.isDirectory() ?? false;
}

/** Any other failure, such as a folder that may not be read, is thrown: skipping it would lose its files. */
export function unlessMissing<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw error;
  }
}
