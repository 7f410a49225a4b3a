import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import type { Rolldown } from "tsdown";

const GET = "globalThis.process.getBuiltinModule";
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;

/**
 * Takes Node's modules from `process.getBuiltinModule`. An `import` runs every lazy getter of the module, which loads
 * much that is never used; and a `require`, in a bundled CommonJS package, breaks a user's ES module bundle.
 */
export function builtinsWithoutImport(): Rolldown.Plugin {
  return {
    name: "builtins-without-import",
    transform: {
      filter: { id: PACKAGE_FOLDER },
      handler: (code) =>
        code.replace(/\brequire(?=\(["']([\w:/]+)["']\))/g, (word, name) => (isBuiltin(name) ? GET : word)),
    },
    renderChunk(code, { fileName }) {
      if (!fileName.endsWith(".js")) return null;
      return code
        .replace(/^import "node:[\w/]+";\n/gm, "")
        .replace(
          /^import (\{[^}]*\}) from "(node:[\w/]+)";$/gm,
          (_, names, name) => `const ${names.replaceAll(" as ", ": ")} = ${GET}("${name}");`,
        );
    },
  };
}

/** Node reads a source of plain ASCII faster, and holds it in half the memory. */
export function asciiOnly(entryChunks: RegExp): Rolldown.Plugin {
  const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return {
    name: "ascii-only",
    generateBundle(_, bundle) {
      for (const file of Object.values(bundle)) {
        if (file.type !== "chunk" || !entryChunks.test(file.fileName)) continue;
        // An escape would change a raw string.
        file.code = file.code.replace(/String\.raw`[^`]*`|[\x80-\uffff]/g, (found) =>
          found[1] ? found : escaped(found),
        );
      }
    },
  };
}

/** Ships the licence of each package whose code is in the bundle. */
export function bundledLicences(): Rolldown.Plugin {
  return {
    name: "bundled-licences",
    generateBundle(_, bundle) {
      const modules = Object.values(bundle).flatMap((file) => (file.type === "chunk" ? file.moduleIds : []));
      const folders = new Set(modules.flatMap((id) => PACKAGE_FOLDER.exec(id)?.[0] ?? []));
      const source = [...folders].map(noticeOf).sort().join("\n\n");
      this.emitFile({ type: "asset", fileName: "THIRD-PARTY-LICENSES.txt", source });
    },
  };
}

function noticeOf(folder: string): string {
  const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (!licence) throw new Error(`${name} is bundled, and has no licence file`);
  return `== ${name} ${version} ==\n\n${readFileSync(join(folder, licence), "utf8").trim()}\n`;
}
