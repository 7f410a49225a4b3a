import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*["'](\.\.?\/[^"']+)["']/g;
/** What `require` would try. */
const ENDINGS = ["", ".js", ".json", "/index.js"];

/** A text that changes when a module is edited, or one that it imports by a relative path. */
export function moduleVersion(path: string): string {
  const files = new Set([resolve(path)]);
  let version = "";
  for (const file of files) {
    try {
      const { mtimeMs, size } = statSync(file);
      const text = /\.[cm]?[jt]s$/.test(file) ? readFileSync(file, "utf8") : "";
      version += `${file} ${mtimeMs} ${size}\n`;
      for (const [, imported] of text.matchAll(RELATIVE_IMPORT))
        for (const ending of ENDINGS) files.add(resolve(dirname(file), imported + ending));
    } catch {
      // Loading the module reports what is missing.
    }
  }
  return version;
}
