import type { Rolldown } from "tsdown";

const EXPORT_GETTER = /^Object\.defineProperty\(exports, ["']([\w$]+)["'], \{[^}]*return ([\w$]+);\s*\}\s*\}\);$/gm;
const UNUSED_RUNTIME = /^require\("\.\/rolldown-runtime.*\n/m;

/** Makes the chunks quicker to load, and changes nothing that they do. */
export function quickStart(): Rolldown.Plugin {
  return {
    name: "quick-start",
    generateBundle(_, bundle) {
      for (const file of Object.values(bundle)) {
        if (file.type !== "chunk" || !file.fileName.endsWith(".cjs")) continue;
        file.code = asciiOnly(withPlainExports(file.code.replace(UNUSED_RUNTIME, "")));
      }
    },
  };
}

/** Only a `let`, which may change, needs the getter that the bundler writes for every export. */
function withPlainExports(code: string): string {
  const variables = new Set(code.match(/(?<=^let )[\w$]+/gm));
  return code.replace(EXPORT_GETTER, (getter, name, local) =>
    variables.has(local) ? getter : `exports.${name} = ${local};`,
  );
}

/** Node reads a source of plain ASCII faster, and holds it in half the memory. */
function asciiOnly(code: string): string {
  const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  // An escape would change a raw string.
  return code.replace(/String\.raw`[^`]*`|[\x80-\uffff]/g, (found) => (found[1] ? found : escaped(found)));
}
